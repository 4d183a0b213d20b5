// From the files of a commit to a package.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/project/manifest/package.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// The package that `entry`, which has a GitSource, names among the files in
// `tree`; of several, the one nearest the top. It inherits from a workspace in
// the repository, and is confined like a registry package. Its path
// dependencies become entries with the same GitSource. Memoised.
absl::StatusOr<Shared<PackageManifest>> ReadGitPackage(View& view,
                                                       const Dependency& entry,
                                                       const Path& tree);

// The name of the package at the top of `tree`, or else of its only one.
absl::StatusOr<std::string> MainGitPackage(View& view, const GitSource& source,
                                           const Path& tree);

// The errors for one name with two sources.
absl::Status ConflictingGitSource(const Dependency& entry,
                                  const GitSource& elsewhere);
absl::Status GitAndRegistry(const std::string& name, const GitSource& source);

}  // namespace cabin
