// System dependencies, as pkg-config describes them.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/project/manifest/dependency.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct SystemLibrary {
  std::string name;
  std::string version;  // Empty if pkg-config does not say.
  std::vector<Path> include_dirs;
  std::vector<std::string> compile_flags;  // All but the directories.
  std::vector<std::string> link_flags;
};

// Memoised until pkg-config, its variables or any .pc file that it could find
// changes. Fails with a code under cabin::system_deps.
absl::StatusOr<Shared<SystemLibrary>> ProbeSystemDependency(
    View& view, const SystemDependency& dependency);

}  // namespace cabin
