#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/project/manifest/dependency.h"

namespace cabin {

// One comparison as pkg-config writes it, such as `>= 1.2`.
struct VersionConstraint {
  std::string op;
  std::string version;
};

// Translates the entry's requirement. Caret, tilde and wildcard become two
// bounds. Text that is not SemVer must be `op version` pairs already.
absl::StatusOr<std::vector<VersionConstraint>> VersionConstraints(
    const SystemDependency& dependency);

}  // namespace cabin
