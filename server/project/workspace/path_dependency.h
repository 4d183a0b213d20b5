#pragma once

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/project/manifest/manifest.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// The manifest that `entry`, which has a PathSource, points at. It is checked
// to be a package of that name.
absl::StatusOr<Shared<Manifest>> ReadPathDependency(
    View& view, const Dependency& entry, const Path& dependent_directory);

}  // namespace cabin
