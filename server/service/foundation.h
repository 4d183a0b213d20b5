#pragma once

#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "server/build/cache/action_cache.h"
#include "server/build/execute/job_pool.h"
#include "server/build/remote_cache/uploader.h"
#include "server/runtime/db/database.h"
#include "server/service/state_layout.h"

namespace cabin {

struct EngineOptions {
  Path state_directory;  // Must exist.
  WatchOptions watch;
  std::optional<uint32_t> job_slots;

  uint32_t most_workspaces = 64;
};

// The roots of the workspaces in memory. Thread-safe.
class RecentWorkspaces {
 public:
  void Note(const Path& root);
  // The most recently used first.
  std::vector<std::string> List();
  // Removes and returns all but the first `count`.
  std::vector<std::string> TakeBeyond(size_t count);
  // Removes and returns those that no longer exist.
  std::vector<std::string> TakeDeleted();

 private:
  std::mutex mutex_;
  std::deque<std::string> roots_;
};

// What lasts as long as the daemon, under one Engine after another.
struct Foundation {
  explicit Foundation(EngineOptions engine_options);

  const EngineOptions options;
  const StateLayout state;
  Database database;
  ActionCache cache;
  Uploader uploader{cache};
  JobPool pool{options.job_slots};
  RecentWorkspaces workspaces;
};

}  // namespace cabin
