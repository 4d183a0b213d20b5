#pragma once

#include "absl/status/statusor.h"
#include "server/project/project.h"

namespace cabin {

struct ReferencedTarget {
  PackageId package = 0;
  const Target* target = nullptr;
  const Dependency* entry = nullptr;  // Null within one package.
};

// Whether an item in the `deps` of `consumer`, a target of `package`, names a
// dependency that is off or for another platform, and so is to be passed over.
bool IsSwitchedOff(const Project& project, PackageId package,
                   const Target& consumer, const TargetReference& reference);

// What an item in the `deps` of `consumer`, a target of `package`, means. A
// bare name is a target of the same package, or else a dependency's library:
// the one named like the dependency, or its only one.
absl::StatusOr<ReferencedTarget> ResolveReference(
    const PackageGraph& graph, PackageId package, const Target& consumer,
    const TargetReference& reference);

}  // namespace cabin
