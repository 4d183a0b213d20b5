// Third-party code that a build compiled by including it. The scan of a package
// cannot foresee all of that: a step may generate a header, and a user may
// include any file.
#pragma once

#include "absl/status/statusor.h"
#include "server/build/cache/action_cache.h"
#include "server/build/execute/ledger.h"
#include "server/packages/permissions/review_graph.h"

namespace cabin {

// Goes by what `ledger` says that the plan's compiles read.
absl::StatusOr<EvidenceByNode> EvidenceInIncludedFiles(View& view,
                                                       const BuildPlan& plan,
                                                       Ledger& ledger,
                                                       ActionCache& cache);

}  // namespace cabin
