// What a project asks of a registry, in the resolver's terms.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "server/packages/lock/lockfile.h"
#include "server/packages/resolver/resolver.h"
#include "server/project/project.h"

namespace cabin {

// `options` for every member, with all its features and dev-dependencies.
ProjectOptions ForEverything(ProjectOptions options);

// The selected packages and every patch, which any registry package may need,
// with all that they reach.
std::vector<PackageId> PackagesInPlay(const PackageGraph& graph);

// The roots, patches and standards of a project that has no registry package.
ResolveRequest NeedsOf(const Project& project);

// Every name that a package of the graph could ask a registry for, under any
// selection, features and platform.
std::set<std::string> DeclaredNames(const PackageGraph& graph);

Redirections RedirectionsOf(const Project& project,
                            const ProjectOptions& options);

// Equal for requests whose roots, patches and preferred versions are.
Digest Fingerprint(const ResolveRequest& request);

}  // namespace cabin
