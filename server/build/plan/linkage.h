// Which libraries go into which link.
//
// A shared library holds all of each static library that it uses, and whatever
// links it takes them from there. Two copies in one process would each run the
// constructors of the same globals.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "server/build/plan/target_graph.h"

namespace cabin {

// Each list has a library before those that it uses, as a linker needs.
struct LinkedLibraries {
  std::vector<TargetId> archives;
  std::vector<TargetId> shared;
};

// `roots` and what they reach, but for the archives that are in one of the
// shared libraries.
LinkedLibraries LibrariesBehind(const TargetGraph& graph,
                                const std::vector<TargetId>& roots);

// The same for the `deps` of `target`.
LinkedLibraries LibrariesToLink(const TargetGraph& graph, TargetId target);

// Fails if the shared libraries that `target` reaches cannot be in one process:
// if two hold the same static library, or have the same file name.
absl::Status CheckSharedLibraries(const TargetGraph& graph, TargetId target);

}  // namespace cabin
