// Joins ports, git packages, the resolver, the lockfile and the source cache.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "server/packages/supply/locking.h"
#include "server/packages/supply/project_ports.h"

namespace cabin {

// For ProjectOptions::supplier.
Shared<PackageSupplier> MakePackageSupplier(SourceOverrides sources);

struct ResolvedProject {
  ProjectWithPorts local;  // Has no registry package.
  LockedResolution locked;
};

// Loads a project, prepares its ports and git packages, and resolves it.
// Fetches a registry package only to scan it. Any supplier in `options` is
// ignored.
absl::StatusOr<ResolvedProject> ResolveProject(View& view,
                                               const ProjectOptions& options,
                                               const LockOptions& lock);
// The same for `local`, which has only local packages. Its members count as
// they are there, whatever their manifests say.
absl::StatusOr<ResolvedProject> ResolveProject(View& view, const Project& local,
                                               const ProjectOptions& options,
                                               const LockOptions& lock);

// The sources of the resolution's packages, in their order.
absl::StatusOr<std::vector<CachedSource>> FetchResolved(
    View& view, const ResolvedProject& resolved, const ProjectOptions& options,
    const SourceOverrides& sources);

// The ports that a supplier finds with SupplyEffort::kAtHand.
std::vector<PreparedPort> PortsAtHand(View& view, const ProjectOptions& options,
                                      const SourceOverrides& sources);

}  // namespace cabin
