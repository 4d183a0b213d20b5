#include "server/service/engine.h"

#include "server/runtime/files/digest_store.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

constexpr size_t kMostWorkspacesListed = 100;

// The number is the format's. A release that changes a table or what a column
// means raises it, and so never misreads another's state.
Path CacheDirectory(const Path& state_directory) {
  return state_directory / "v1";
}

Path DatabaseFile(const Path& state_directory) {
  CreateDirectories(CacheDirectory(state_directory), 0700).IgnoreError();
  return CacheDirectory(state_directory) / "state.sqlite";
}

}  // namespace

Engine::Engine(const Path& state_directory, const WatchOptions& watch)
    : state_directory(state_directory),

      database(DatabaseFile(state_directory)),
      files(&database, watch),
      cache(database, CacheDirectory(state_directory) / "blobs") {}

Engine::~Engine() { files.StoreDigests(); }

CacheUsage Engine::CollectGarbage(uint64_t limit) {
  const CacheUsage removed = cache.Collect(limit);
  cache.PruneLists(Ledger::Prune(database));
  DigestStore::Prune(database);
  return removed;
}

void Engine::NoteWorkspace(const Path& root) {
  const std::lock_guard lock(mutex_);
  std::erase(workspaces_, root.native());
  workspaces_.push_front(root);
  if (workspaces_.size() > kMostWorkspacesListed) workspaces_.pop_back();
}

std::vector<std::string> Engine::RecentWorkspaces() {
  const std::lock_guard lock(mutex_);
  return {workspaces_.begin(), workspaces_.end()};
}

}  // namespace cabin
