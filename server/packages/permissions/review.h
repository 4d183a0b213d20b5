// Sets what third-party packages need against what the user's entries allow.
#pragma once

#include <cstddef>
#include <vector>

#include "server/packages/permissions/review_graph.h"

namespace cabin {

// One capability that one package needs for its own code.
struct Need {
  Capability capability = Capability::kRead;
  // From the user's package that has the entry, down to that package.
  std::vector<size_t> path;
  Evidence evidence;  // The first of it.
};

// An entry for a third-party package in one of the user's own manifests.
struct EntryReview {
  const Dependency* entry = nullptr;
  CapabilitySet granted;
  // Its package, and the third-party ones that this leads to, nearest first.
  std::vector<size_t> nodes;
  std::vector<Need> needs;  // By capability, and then in that order.

  CapabilitySet Needed() const;
  CapabilitySet Missing() const { return Needed() - granted; }
};

// `start` and the third-party packages that it leads to, nearest first. The
// user's own code, such as a patch, answers for its own dependencies.
std::vector<size_t> ThirdPartyClosure(const ReviewGraph& graph, size_t start);

// The entries that the roots reach.
std::vector<EntryReview> ReviewEntries(const ReviewGraph& graph,
                                       const EvidenceByNode& evidence);

}  // namespace cabin
