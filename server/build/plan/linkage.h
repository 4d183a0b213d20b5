// Which libraries go into which link.
//
// A shared library holds all of each static library that it uses, and whatever
// links it takes them from there. Two copies in one process would each run the
// constructors of the same globals.
#pragma once

#include <map>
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

// Keeps what each shared library holds, since all its dependents ask.
class SharedLibraryChecker {
 public:
  explicit SharedLibraryChecker(const TargetGraph& graph) : graph_(graph) {}

  // Fails if the shared libraries that `target` reaches cannot be in one
  // process: if two hold the same static library, or have the same file name.
  absl::Status Check(TargetId target);

 private:
  const std::vector<TargetId>& ArchivesIn(TargetId library);

  const TargetGraph& graph_;
  std::map<TargetId, std::vector<TargetId>> archives_;
};

}  // namespace cabin
