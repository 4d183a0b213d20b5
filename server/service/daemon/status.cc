#include "server/service/daemon/status.h"

#include "common/release.h"
#include "common/strings.h"
#include "server/runtime/files/file_io.h"
#include "server/service/pipeline/caching.h"

namespace cabin {
uint64_t ResidentBytes() {
  const std::string pages = ReadFile("/proc/self/statm").value_or("");
  const std::vector<std::string_view> fields = SplitWords(pages);
  if (fields.size() < 2) return 0;
  return ParseInteger<uint64_t>(fields[1]).value_or(0) * getpagesize();
}

v1::DaemonStatus StatusOf(Daemon& daemon) {
  const std::shared_ptr<Engine> current = daemon.engines.Current();
  Engine& engine = *current;
  const DaemonOptions& options = daemon.options;
  v1::DaemonStatus status;
  status.set_pid(getpid());
  status.set_version(std::string(ReleaseVersion()));
  if (!options.unix_endpoints.empty())
    status.set_socket(options.unix_endpoints.front().location.path);
  for (const std::string& address : AddressesOf(options))
    status.add_addresses(address);
  status.set_state_directory(options.engine.state_directory);
  if (options.log_destination == LogDestination::kFile) {
    status.set_log_file(LogFileIn(options.engine.state_directory));
  }
  status.set_uptime_seconds(
      (std::chrono::steady_clock::now() - daemon.started) /
      std::chrono::seconds(1));
  status.set_memory_bytes(ResidentBytes());
  status.set_active_requests(daemon.admission.active());
  status.set_job_slots(engine.pool.slots());
  for (const std::string& root : engine.workspaces.List()) {
    status.add_workspaces(root);
  }
  status.set_evictions(daemon.engines.evictions());
  *status.mutable_cache() = CacheStatsOf(engine);

  const JobPool::Load load = engine.pool.load();
  status.mutable_jobs()->set_running(load.running);
  status.mutable_jobs()->set_waiting_for_slot(load.waiting_for_slot);
  status.mutable_jobs()->set_waiting_for_twin(load.waiting_for_twin);

  const Memo::Counts memo = engine.memo.counts();
  status.mutable_memo()->set_values(memo.values);
  status.mutable_memo()->set_hits(memo.hits);
  status.mutable_memo()->set_misses(memo.misses);

  const FileTable::Counts files = engine.files.counts();
  // So that nothing pending also means nothing left to write.
  if (files.unsettled == 0) engine.database.Flush();
  v1::WatcherStats& watcher = *status.mutable_watcher();
  watcher.set_enabled(engine.files.watch_fd() >= 0);
  watcher.set_paths(files.paths);
  watcher.set_watches(files.watches);
  watcher.set_rescans(files.overflows);
  watcher.set_stat_calls(files.stat_calls);
  watcher.set_pending(files.unsettled);
  return status;
}

}  // namespace cabin
