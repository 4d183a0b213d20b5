#pragma once

#include "absl/status/statusor.h"
#include "server/build/cache/action_cache.h"
#include "server/build/plan/build_plan.h"
#include "server/build/timings/timeline.h"

namespace cabin {

// Writes timings.html in the plan's work directory, and returns its path. The
// page needs no other file.
absl::StatusOr<Path> WriteTimingsPage(const View& view, const BuildPlan& plan,
                                      const Timeline& timeline,
                                      ActionCache& cache);

}  // namespace cabin
