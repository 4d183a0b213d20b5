// Checks of what a release tells its consumers about language standards.
#pragma once

#include <vector>

#include "absl/status/status.h"
#include "server/packages/index/index_entry.h"
#include "server/project/manifest/package.h"

namespace cabin {

// PL1: no library may ask more of its consumers than it is itself written in.
absl::Status CheckInterfaces(const PackageManifest& package);

// PL2: a warning for each header-only target whose interface has to be
// inferred.
std::vector<Diagnostic> InferredInterfaces(const PackageManifest& package);

// PL3: a warning for each target that asks more than it did in the previous
// patch release of `published`.
std::vector<Diagnostic> RaisedInterfaces(const PackageManifest& package,
                                         const IndexEntry& published);

}  // namespace cabin
