// What to say of a target whose `required-features` are off.
#pragma once

#include <string>

#include "absl/status/status.h"
#include "server/build/plan/target_graph.h"

namespace cabin {

// The flags that turn them on, for a target of a selected package.
std::string FlagsToEnable(const TargetNode& node);

// The error for asking for it. `entry` is the dependency through which another
// package does so, if one does.
absl::Status MissingFeaturesError(const PackageGraph& graph,
                                  const TargetNode& node,
                                  const Location& asked_at,
                                  const Dependency* entry = nullptr);

}  // namespace cabin
