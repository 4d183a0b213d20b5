#pragma once

#include <vector>

#include "common/cfg.h"
#include "server/project/manifest/package.h"

namespace cabin {

// A warning for each test in `condition` that no machine and no feature of
// `package` can meet. If `package` is null, any feature will do.
std::vector<Diagnostic> IdleTestsOf(const Cfg& condition, const Location& where,
                                    const PackageManifest* package);

}  // namespace cabin
