#include "server/service/daemon/status.h"

#include "common/release.h"
#include "common/strings.h"
#include "server/runtime/files/file_io.h"
#include "server/service/pipeline/caching.h"

namespace cabin {
namespace {

uint64_t ResidentBytes() {
  const std::string pages = ReadFile("/proc/self/statm").value_or("");
  const std::vector<std::string_view> fields = SplitWords(pages);
  if (fields.size() < 2) return 0;
  return ParseInteger<uint64_t>(fields[1]).value_or(0) * getpagesize();
}

}  // namespace

v1::DaemonStatus StatusOf(Daemon& daemon) {
  Engine& engine = daemon.engine;
  v1::DaemonStatus status;
  status.set_pid(getpid());
  status.set_version(std::string(ReleaseVersion()));
  status.set_socket(daemon.socket);
  status.set_state_directory(engine.state_directory);
  status.set_log_file(LogFileIn(engine.state_directory));
  status.set_uptime_seconds(
      (std::chrono::steady_clock::now() - daemon.started) /
      std::chrono::seconds(1));
  status.set_memory_bytes(ResidentBytes());
  status.set_active_requests(daemon.admission.active());
  status.set_job_slots(engine.pool.slots());
  for (const std::string& root : engine.RecentWorkspaces()) {
    status.add_workspaces(root);
  }
  *status.mutable_cache() = CacheStatsOf(engine);

  const Memo::Counts memo = engine.memo.counts();
  status.mutable_memo()->set_values(memo.values);
  status.mutable_memo()->set_hits(memo.hits);
  status.mutable_memo()->set_misses(memo.misses);

  const FileTable::Counts files = engine.files.counts();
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
