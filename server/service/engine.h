#pragma once

#include "server/build/execute/directory_claims.h"
#include "server/runtime/memo/memo.h"
#include "server/service/foundation.h"

namespace cabin {

// All that a call works with. It knows no transport. Thread-safe.
//
// Two engines on one foundation get along as two daemons on one state directory
// do.
class Engine {
 public:
  explicit Engine(Foundation& foundation);
  ~Engine();

  // Shrinks the cache to `limit` bytes, and forgets what the database holds
  // about directories that are gone. Returns what left the cache.
  CacheUsage CollectGarbage(uint64_t limit);

  // Forgets the outputs and digests of directories that are gone. Checkouts
  // that only restore leave those behind, and never make the cache grow.
  void PruneDatabase();

  // That, and frees the memory that nothing has used since the call before.
  void Sweep();

  // Makes it the last workspace to leave memory.
  void NoteWorkspace(const Path& root) { workspaces.Note(root); }

  const EngineOptions& options;
  Database& database;
  ActionCache& cache;
  Uploader& uploader;
  JobPool& pool;
  RecentWorkspaces& workspaces;

  FileTable files{&database, options.watch};
  Memo memo{files};
  DirectoryClaims directories{database};
};

}  // namespace cabin
