#include "server/service/daemon/engine_keeper.h"

#include <unistd.h>

#include <algorithm>
#include <utility>

#include "server/runtime/log.h"

namespace cabin {
namespace {

using Clock = std::chrono::steady_clock;

// Paths also pile up without an eviction, as files come and go. A workspace may
// really have this many, hence the time.
constexpr size_t kMostPaths = 2'000'000;
constexpr std::chrono::hours kShortestLife(1);

bool IsGone(const std::string& path) { return access(path.c_str(), F_OK) != 0; }

}  // namespace

std::shared_ptr<Engine> EngineKeeper::Current() {
  const std::lock_guard lock(mutex_);
  return current_;
}

void EngineKeeper::Evict() {
  const std::shared_ptr<Engine> engine = Current();
  const std::vector<std::string> roots =
      foundation_.workspaces.TakeBeyond(foundation_.options.most_workspaces);
  for (const std::string& root : roots) {
    File directory = engine->files.Find(root);
    engine->memo.Forget(directory, engine->directories.Forget(root));
    paths_of_evicted_[root] = engine->files.CountBelow(directory);
    Log("evicted a workspace", {{"root", root}});
  }
  if (std::ranges::any_of(roots, IsGone)) engine->PruneDatabase();
  if (IsWornOut(*engine)) {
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

bool EngineKeeper::IsWornOut(Engine& engine) {
  const size_t paths = engine.files.counts().paths;
  if (paths > kMostPaths && Clock::now() - current_since_ > kShortestLife)
    return true;
  if (paths_of_evicted_.empty()) return false;
  for (const std::string& root : foundation_.workspaces.List())
    paths_of_evicted_.erase(root);
  size_t unused = 0;
  for (const auto& [root, count] : paths_of_evicted_) unused += count;
  return unused > paths / 2;
}

}  // namespace cabin
