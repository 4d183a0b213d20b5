// Whether targets use standards that their dependencies and compilers allow.
//
// A `closure` has dependencies first, and no cycle.
#pragma once

#include <vector>

#include "absl/status/status.h"
#include "server/build/plan/build_setup.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Holds each item of `deps` to what its target, and that target's public
// dependencies, demand. Reports every violation, and fails if some interface is
// declared unfit for its consumer's language.
absl::Status CheckDirectDemands(View& view, const BuildSetup& setup,
                                const std::vector<TargetId>& closure);

// For each of `compiled`, a part of `closure`: its standards reach the minimum
// of every library below it, no flag contradicts them, and its compilers take
// them.
absl::Status CheckCompiledStandards(const BuildSetup& setup,
                                    const std::vector<TargetId>& closure,
                                    const std::vector<TargetId>& compiled);

}  // namespace cabin
