// Who needs a package, among the selected packages and all that they reach.
#pragma once

#include <cstddef>
#include <vector>

#include "server/project/workspace/package_graph.h"

namespace cabin {

// The direct dependents of each package, indexed by PackageId and sorted by
// name.
std::vector<std::vector<PackageId>> Dependents(const PackageGraph& graph);

// The selected packages that are `goal` or lead to it, by name.
std::vector<PackageId> SelectedThatReach(const PackageGraph& graph,
                                         PackageId goal);

// The shortest chains of dependencies from each selected package to `goal`, by
// length and then by names. There can be exponentially many, so only the first
// `limit` are given.
std::vector<std::vector<PackageId>> ShortestChains(const PackageGraph& graph,
                                                   PackageId goal,
                                                   size_t limit);

}  // namespace cabin
