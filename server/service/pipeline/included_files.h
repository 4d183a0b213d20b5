// Third-party code that a build compiled by including it. The scan of a package
// cannot foresee all of that: a step may generate a header, and a user may
// include any file.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "server/build/cache/action_cache.h"
#include "server/build/execute/ledger.h"
#include "server/packages/permissions/review_graph.h"

namespace cabin {

// For the compiles that `goals` need, by what `ledger` says that they read.
absl::StatusOr<EvidenceByNode> EvidenceInIncludedFiles(
    View& view, const BuildPlan& plan, const std::vector<ActionId>& goals,
    Ledger& ledger, ActionCache& cache);

// The same after a build by Ninja, by its log.
absl::StatusOr<EvidenceByNode> EvidenceInFilesThatNinjaIncluded(
    View& view, const BuildPlan& plan, const std::vector<ActionId>& goals);

}  // namespace cabin
