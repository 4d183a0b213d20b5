// The packages of a lockfile, for every platform, feature and environment, and
// what they need. Commands that ask for consent go by this, so that the `allow`
// which they write holds on every machine.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "server/packages/lock/lockfile.h"
#include "server/packages/permissions/own_manifests.h"
#include "server/packages/permissions/review_graph.h"
#include "server/packages/sources/source_cache.h"

namespace cabin {

struct LockedReview {
  ReviewGraph graph;
  // From a package's source if that is at hand, or else from the lockfile. One
  // that neither tells of is absent.
  EvidenceByNode evidence;
  std::vector<OwnManifest> manifests;  // `graph` points into them.
};

// `project` has its ports and git packages, and must outlive the result.
// Fetches nothing.
absl::StatusOr<LockedReview> ReviewLockfile(View& view, const Project& project,
                                            const Lockfile& lockfile,
                                            const SourceCache& cache);

// For a `project` that is in a cell: removes from its review's `graph` the
// edges that only other cells, or builds outside any, have.
void NarrowToCell(const Project& project, const Lockfile& lockfile,
                  ReviewGraph& graph);

}  // namespace cabin
