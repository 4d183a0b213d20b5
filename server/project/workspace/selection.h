#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/project/workspace/workspace.h"

namespace cabin {

// Which workspace a command is about, and which of its members.
struct Selection {
  enum class Scope {
    kUnspecified,  // `packages`, else the default members, else all.
    kWorkspace,
    kDefaultMembers,
  };

  std::string manifest_path;  // Empty: search from the working directory.
  Scope scope = Scope::kUnspecified;
  std::vector<std::string> packages;
  std::vector<std::string> excluded_packages;
};

// Sorted by name, and never empty.
absl::StatusOr<std::vector<Shared<PackageManifest>>> SelectMembers(
    const Workspace& workspace, const Selection& selection);

// For commands that change one package, which a workspace must name.
absl::StatusOr<Shared<PackageManifest>> SelectOneMember(
    const Workspace& workspace, const Selection& selection);

}  // namespace cabin
