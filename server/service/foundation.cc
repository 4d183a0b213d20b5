#include "server/service/foundation.h"

#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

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

Foundation::Foundation(EngineOptions engine_options)
    : options(std::move(engine_options)),
      database(DatabaseFile(options.state_directory)),
      cache(database, CacheDirectory(options.state_directory) / "blobs") {}

}  // namespace cabin
