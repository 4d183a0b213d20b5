// What a project asks of a registry, in the resolver's terms.
#pragma once

#include <optional>
#include <vector>

#include "server/packages/lock/lockfile.h"
#include "server/packages/resolver/resolver.h"
#include "server/project/project.h"

namespace cabin {

// Nothing unless `entry` is versioned.
std::optional<IndexDependency> AsIndexDependency(const Dependency& entry);

// Takes in the targets of `package` that will be compiled.
void LowerStandards(const Package& package, const FeatureSet& features,
                    ConsumerStandards& oldest);

// `options` for every member, with all its features and dev-dependencies.
ProjectOptions ForEverything(ProjectOptions options);

// The selected packages and every patch, which any registry package may need,
// with all that they reach.
std::vector<PackageId> PackagesInPlay(const PackageGraph& graph);

// For a project that has no registry package. `platform` is the one that it was
// loaded for, and must outlive the result.
ResolveRequest NeedsOf(const Project& project, const Platform& platform);

Redirections RedirectionsOf(const Project& project,
                            const ProjectOptions& options);

// Equal for requests from NeedsOf whose roots, patches and preferred versions
// are.
Digest Fingerprint(const ResolveRequest& request, const Platform& platform);

}  // namespace cabin
