// Programs in `deps`, which are built for their users and never linked.
#pragma once

#include <vector>

#include "common/variables.h"
#include "server/build/plan/action_planner.h"
#include "server/build/plan/build_setup.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// The other programs that the programs among `chosen` may run, directly or not.
std::vector<TargetId> ProgramsNeededBy(const TargetGraph& graph,
                                       const std::vector<TargetId>& chosen);

// CABIN_BIN_EXE_<name> for each of those that `user` may run. A path cannot be
// guessed, since it depends on the features that the program is built with.
Environment ProgramVariablesOf(const TargetGraph& graph,
                               const PlannedActions& actions, TargetId user);

// Warns where a selected package names a program that is not built for that
// reason, or whose name is also that of a dependency with a library.
void WarnOfProgramsInDeps(View& view, const BuildSetup& setup);

}  // namespace cabin
