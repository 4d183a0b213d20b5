#include "server/service/foundation.h"

#include <unistd.h>

namespace cabin {

void RecentWorkspaces::Note(const Path& root) {
  const std::lock_guard lock(mutex_);
  std::erase(roots_, root.native());
  roots_.push_front(root);
}

std::vector<std::string> RecentWorkspaces::List() {
  const std::lock_guard lock(mutex_);
  return {roots_.begin(), roots_.end()};
}

std::vector<std::string> RecentWorkspaces::TakeBeyond(size_t count) {
  const std::lock_guard lock(mutex_);
  std::vector<std::string> taken;
  for (; roots_.size() > count; roots_.pop_back())
    taken.push_back(std::move(roots_.back()));
  return taken;
}

std::vector<std::string> RecentWorkspaces::TakeDeleted() {
  std::vector<std::string> deleted = List();
  std::erase_if(deleted, [](const std::string& root) {
    return access(root.c_str(), F_OK) == 0;
  });
  const std::lock_guard lock(mutex_);
  for (const std::string& root : deleted) std::erase(roots_, root);
  return deleted;
}

Foundation::Foundation(EngineOptions engine_options)
    : options(std::move(engine_options)),
      state(PrepareState(options.state_directory)),
      database(state.DatabaseFile(), state.journal),
      cache(database, state.Blobs()) {}

}  // namespace cabin
