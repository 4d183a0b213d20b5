// What a manifest from a registry may not do. Its author is a stranger, so
// building it must name no file outside it, and run no program of theirs but in
// the sandbox of a step.
#pragma once

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/project/manifest/package.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Fails if a source, an include directory or a step's input is outside the
// package.
absl::Status CheckPathsStayInside(const PackageManifest& package);

// The package in `directory`, which FetchPackages gave, without its cflags,
// cxxflags and ldflags, any of which could load a plugin. Fails if it names a
// path outside itself, needs a path or port dependency, or inherits from a
// workspace. Its root-only tables have no effect. Memoised.
absl::StatusOr<Shared<PackageManifest>> ReadRegistryPackage(
    View& view, const Path& directory);

}  // namespace cabin
