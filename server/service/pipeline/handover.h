#pragma once

#include "cabin/v1/build.pb.h"
#include "server/build/plan/build_plan.h"

namespace cabin {

// Fills in what the client is to start or install, and keeps those outputs from
// later builds. The caller holds the claim on the plan's work directory.
absl::Status HandOver(const BuildPlan& plan, mode_t umask,
                      v1::BuildResult& result);

}  // namespace cabin
