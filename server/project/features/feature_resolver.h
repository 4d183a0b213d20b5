// Works out the features that one member needs of all that it reaches.
#pragma once

#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "server/project/features/features.h"

namespace cabin {

// Only the packages that were reached.
using ReachedFeatures = absl::flat_hash_map<PackageId, EnabledFeatures>;

// Fails for a feature that no selected package has. ResolveFrom gives each to
// the roots that have it.
absl::Status CheckRequestedNames(const PackageGraph& graph,
                                 const FeatureRequest& request);

// Follows requests from `roots` along active dependencies until nothing more is
// enabled. Only the roots' dev-dependencies count. Several roots get the union
// of their requests, so pass several only if none has a group in reach.
absl::StatusOr<ReachedFeatures> ResolveFrom(const PackageGraph& graph,
                                            const std::vector<PackageId>& roots,
                                            const FeatureRequest& request);

}  // namespace cabin
