// What a manifest from a registry or a repository may not do. Its author is a
// stranger, so building it must name no file outside it. Flags that could run
// a program of theirs are a matter of permissions.
#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/project/manifest/package.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Fails if a source, an include directory or a step's input is outside the
// package.
absl::Status CheckPathsStayInside(const PackageManifest& package);

// `package` without -Werror in its flags. Fails if it names a path outside
// itself. `kind`, such as "registry", is for messages.
absl::StatusOr<PackageManifest> ConfinePackage(View& view,
                                               PackageManifest package,
                                               std::string_view kind);

// The package in `directory`, which FetchPackages gave, confined. Fails too if
// it needs another package other than by version, or inherits from a workspace.
// Its root-only tables have no effect. Memoised.
absl::StatusOr<Shared<PackageManifest>> ReadRegistryPackage(
    View& view, const Path& directory);

}  // namespace cabin
