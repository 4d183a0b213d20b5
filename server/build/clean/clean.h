#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/project/project.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct CleanPlan {
  Path build_directory;
  bool build_directory_exists = false;
  std::vector<Path> paths;  // Those to remove that exist, sorted.
};

// The whole build directory, narrowed to a profile or to packages if `options`
// name them. Fails if the directory could hold anything but outputs. Removes
// nothing.
absl::StatusOr<CleanPlan> PlanClean(View& view, const ProjectOptions& options);

}  // namespace cabin
