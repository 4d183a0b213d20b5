#pragma once

#include "absl/status/status.h"
#include "cabin/v1/build.pb.h"
#include "server/build/plan/build_plan.h"
#include "server/service/call.h"

namespace cabin {

// Says what a verbose caller wants to know before a build starts, and what in
// `request` can have no effect on `plan`. Fails if a check of reproducibility
// would compare nothing.
absl::Status RemarkOnBuild(Call& call, const v1::BuildRequest& request,
                           const BuildPlan& plan);

}  // namespace cabin
