// What CFLAGS and its kin become for a package outside the workspace.
#pragma once

#include "server/build/plan/build_flags.h"
#include "server/project/manifest/package.h"

namespace cabin {

// A flag may change layouts, so all code must have it. But a dependency is not
// the user's to fix, so no warning is fatal, and it keeps the standard and the
// GNU extensions that it has from its manifest. `own` are its flags from there.
EnvironmentFlags ForDependency(const PackageManifest& package,
                               const BuildFlags& own, EnvironmentFlags flags);

}  // namespace cabin
