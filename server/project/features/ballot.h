// Who chose what for one exclusive group, and which choice stands.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/project/workspace/package_graph.h"

namespace cabin {

struct Vote {
  std::string option;
  // From the member that is being resolved to the package whose manifest
  // chooses. Empty for the command line.
  std::vector<PackageId> path;
  const Dependency* entry = nullptr;  // The chooser's, for the group's package.
  Location where;

  bool is_roots() const { return path.size() <= 1; }
};

struct Ballot {
  PackageId package = 0;
  std::string group;
  std::vector<Vote> votes;  // At least one.
};

// The option of the root's votes if it has any, and else of all. Fails with
// cabin::feature::conflict unless those agree.
absl::StatusOr<std::string> Decide(const PackageGraph& graph,
                                   const Ballot& ballot);

}  // namespace cabin
