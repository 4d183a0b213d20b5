// Bounds the work that grows faster than the manifests that ask for it.
#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "server/project/workspace/package_graph.h"

namespace cabin {

// Each member's features, and each target's flags, come from all that it
// reaches. Fails if the nodes that each of `starts` reaches add up to too many.
// `edges[n]` lists what n points to; `starts_noun` is a plural, for the error.
absl::Status CheckTotalReach(const std::vector<std::vector<size_t>>& edges,
                             const std::vector<size_t>& starts,
                             std::string_view starts_noun);

// Fails if a chain of dependencies is too long, or the members reach too much.
// Dependencies must come first in `graph`.
absl::Status CheckGraphLimits(const PackageGraph& graph);

}  // namespace cabin
