// System dependencies, as pkg-config describes them.
#pragma once

#include "absl/status/statusor.h"
#include "server/build/system_deps/system_library.h"
#include "server/project/manifest/dependency.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Memoised until pkg-config, its variables, any .pc file that it could find or
// the names in a library directory change. A wrapper is asked again in each
// request. Fails with a code under cabin::system_deps.
absl::StatusOr<Shared<SystemLibrary>> ProbeSystemDependency(
    View& view, const SystemDependency& dependency);

}  // namespace cabin
