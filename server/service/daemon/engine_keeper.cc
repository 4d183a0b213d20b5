#include "server/service/daemon/engine_keeper.h"

#include <utility>

#include "server/runtime/log.h"

namespace cabin {
namespace {

using Clock = std::chrono::steady_clock;

// Paths also pile up without an eviction, as files come and go. A workspace may
// really have this many, hence the time.
constexpr size_t kMostPaths = 2'000'000;
constexpr std::chrono::hours kShortestLife(1);

// Fewer paths of deleted workspaces are not worth a new engine.
constexpr size_t kFewPaths = 20'000;

}  // namespace

std::shared_ptr<Engine> EngineKeeper::Current() {
  const std::lock_guard lock(mutex_);
  return current_;
}

void EngineKeeper::Evict() {
  const std::shared_ptr<Engine> engine = Current();
  std::vector<std::string> roots = foundation_.workspaces.TakeDeleted();
  const size_t deleted = roots.size();
  for (std::string& root :
       foundation_.workspaces.TakeBeyond(foundation_.options.most_workspaces))
    roots.push_back(std::move(root));
  for (const std::string& root : roots) {
    File directory = engine->files.Find(root);
    engine->memo.Forget(directory, engine->directories.Forget(root));
    paths_of_evicted_[root] = engine->files.CountBelow(directory);
    Log("evicted a workspace", {{"root", root}});
  }
  if (deleted > 0) engine->PruneDatabase();
  if (IsWornOut(*engine, roots.size() > deleted ? 0 : kFewPaths)) {
    Log("renewed the file table",
        {{"paths", static_cast<int64_t>(engine->files.counts().paths)}});
    engine->files.StoreDigests();
    foundation_.database.Flush();
    paths_of_evicted_.clear();
    current_since_ = Clock::now();
    auto successor = std::make_shared<Engine>(foundation_);
    const std::lock_guard lock(mutex_);
    current_.swap(successor);
  }
  evictions_ += roots.size();
}

bool EngineKeeper::IsWornOut(Engine& engine, size_t tolerated_paths) {
  const size_t paths = engine.files.counts().paths;
  if (paths > kMostPaths && Clock::now() - current_since_ > kShortestLife)
    return true;
  if (paths_of_evicted_.empty()) return false;
  for (const std::string& root : foundation_.workspaces.List())
    paths_of_evicted_.erase(root);
  size_t unused = 0;
  for (const auto& [root, count] : paths_of_evicted_) unused += count;
  return unused > paths / 2 && unused > tolerated_paths;
}

}  // namespace cabin
