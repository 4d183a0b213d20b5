// Tells cheaply which packages a feature or a choice can make a difference to.
#pragma once

#include <vector>

#include "absl/functional/function_ref.h"
#include "server/project/workspace/package_graph.h"

namespace cabin {

bool HasExclusiveGroups(const Package& package);

// By PackageId, whether `test` holds for the package or for one that its normal
// dependencies, enabled or not, lead to.
std::vector<bool> WithinReach(const PackageGraph& graph,
                              absl::FunctionRef<bool(const Package&)> test);

// `within_reach[member]`, but counting the member's dev-dependencies too.
bool AnyInReach(const PackageGraph& graph, PackageId member,
                const std::vector<bool>& within_reach);

}  // namespace cabin
