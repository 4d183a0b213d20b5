// Joins the project, the toolchain, pkg-config and the planner.
#pragma once

#include "absl/status/statusor.h"
#include "cabin/v1/build.pb.h"
#include "server/build/plan/planner.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// For a plan that may lock and fetch.
PlanOptions PlanOptionsOf(const v1::Configuration& configuration, Goal goal);

// Memoised on the request's configuration and goal, so a warm call does no work
// for each source or package. Writes only the lockfile and the source cache.
absl::StatusOr<Shared<BuildPlan>> PlanBuild(View& view,
                                            const v1::BuildRequest& request);

}  // namespace cabin
