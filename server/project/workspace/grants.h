// What the user has allowed third-party packages to do.
#pragma once

#include <vector>

#include "server/project/manifest/capability.h"
#include "server/project/workspace/package_graph.h"

namespace cabin {

// By PackageId, whether a package is the user's own code: a member, a patch, or
// what one of those reaches by path alone.
std::vector<bool> OwnPackages(const PackageGraph& graph);

// What an entry in one of the user's own manifests grants to the package that
// serves it, and to all that the package depends on. `reviewed` is the
// package's.
inline CapabilitySet GrantOf(const Dependency& entry, CapabilitySet reviewed) {
  return entry.allow ? entry.allow->capabilities : reviewed;
}

// All that the user's entries which lead to package `id` grant.
CapabilitySet GrantedTo(const PackageGraph& graph, PackageId id);

}  // namespace cabin
