#pragma once

#include <vector>

#include "server/build/plan/action_planner.h"
#include "server/build/plan/build_plan.h"

namespace cabin {

// For BuildPlan::third_party_libraries, once `plan` has its goals.
std::vector<ThirdPartyLibrary> ThirdPartyLibrariesOf(
    const BuildSetup& setup, const PlannedActions& actions,
    const BuildPlan& plan);

}  // namespace cabin
