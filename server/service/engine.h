#pragma once

#include <deque>
#include <mutex>
#include <string>
#include <vector>

#include "server/build/cache/action_cache.h"
#include "server/build/execute/directory_claims.h"
#include "server/build/execute/job_pool.h"
#include "server/runtime/db/database.h"
#include "server/runtime/memo/memo.h"

namespace cabin {

// All that the daemon keeps warm. It knows no transport. Thread-safe.
class Engine {
 public:
  // `state_directory` must exist.
  Engine(const Path& state_directory, const WatchOptions& watch);
  ~Engine();

  // Shrinks the cache to `limit` bytes, and forgets what the database holds
  // about directories that are gone. Returns what left the cache.
  CacheUsage CollectGarbage(uint64_t limit);

  void NoteWorkspace(const Path& root);
  // The most recently used first.
  std::vector<std::string> RecentWorkspaces();

  const Path state_directory;

  Database database;
  FileTable files;
  Memo memo{files};
  ActionCache cache;
  DirectoryClaims directories{database};
  JobPool pool{std::nullopt};

 private:
  std::mutex mutex_;
  std::deque<std::string> workspaces_;
};

}  // namespace cabin
