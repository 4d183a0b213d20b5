#include "server/service/daemon/metrics.h"

#include "absl/strings/str_cat.h"
#include "common/release.h"
#include "common/strings.h"
#include "server/service/daemon/status.h"

namespace cabin {
namespace {

void Declare(std::string& page, std::string_view name, std::string_view type,
             std::string_view help) {
  Append(page, "# HELP cabin_", name, ' ', help, "\n# TYPE cabin_", name, ' ',
         type, '\n');
}

void AddCalls(std::string& page, CallStatistics& statistics) {
  const auto methods = statistics.ByMethod();
  Declare(page, "requests_total", "counter", "Calls that have ended.");
  for (const auto& [method, calls] : methods) {
    for (const auto& [code, count] : calls.by_code) {
      Append(page, "cabin_requests_total{method=\"", method, "\",code=\"",
             absl::StatusCodeToString(code), "\"} ", count, '\n');
    }
  }
  Declare(page, "request_duration_seconds", "histogram", "How long they took.");
  for (const auto& [method, calls] : methods) {
    const auto series = [&name = method](std::string_view part) {
      return Cat("cabin_request_duration_seconds_", part, "{method=\"", name,
                 '"');
    };
    for (size_t i = 0; i < CallStatistics::kBounds.size(); ++i) {
      Append(page, series("bucket"), ",le=\"",
             absl::StrCat(CallStatistics::kBounds[i]), "\"} ",
             calls.within_bound[i], '\n');
    }
    Append(page, series("bucket"), ",le=\"+Inf\"} ", calls.count, '\n',
           series("sum"), "} ", std::to_string(calls.seconds), '\n',
           series("count"), "} ", calls.count, '\n');
  }
}

}  // namespace

std::string MetricsOf(Daemon& daemon) {
  const std::shared_ptr<Engine> engine = daemon.engines.Current();
  const JobPool::Load jobs = engine->pool.load();
  const FileTable::Counts files = engine->files.counts();
  const struct {
    std::string_view name;
    std::string_view help;
    uint64_t value;
  } figures[] = {
      {"requests_active", "Calls in progress.", daemon.admission.active()},
      {"job_slots", "Local job slots.", engine->pool.slots()},
      {"jobs_running", "Tools that are running.", jobs.running},
      {"jobs_waiting", "Actions that wait for a slot.", jobs.waiting_for_slot},
      {"jobs_total", "Slots that have been given out.", jobs.started},
      {"cache_bytes", "The size of the local cache, at most.",
       engine->cache.EstimatedBytes()},
      {"cache_hits_total", "Outputs restored from the cache.",
       engine->cache.hits()},
      {"cache_stores_total", "Outputs added to the local cache.",
       engine->cache.stores()},
      {"cache_downloads_total", "Outputs taken from remote caches.",
       engine->cache.downloads()},
      {"cache_uploads_total", "Outputs sent to remote caches.",
       engine->uploader.uploaded()},
      {"cache_uploads_pending", "Outputs still to be sent.",
       engine->uploader.pending()},
      {"workspaces", "Workspaces in memory.", engine->workspaces.List().size()},
      {"workspace_evictions_total", "Workspaces that have left memory.",
       daemon.engines.evictions()},
      {"paths", "Paths in the file table.", files.paths},
      {"watches", "Inotify watches in use.", files.watches},
      {"resident_memory_bytes", "The daemon's memory.", ResidentBytes()},
  };
  std::string page;
  Declare(page, "build_info", "gauge", "The daemon's release.");
  Append(page, "cabin_build_info{version=\"", ReleaseVersion(), "\"} 1\n");
  for (const auto& [name, help, value] : figures) {
    Declare(page, name, name.ends_with("_total") ? "counter" : "gauge", help);
    Append(page, "cabin_", name, ' ', value, '\n');
  }
  AddCalls(page, daemon.calls);
  return page;
}

}  // namespace cabin
