#pragma once

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/build/clean/outputs.h"
#include "server/project/project.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct CleanPlan {
  Path build_directory;
  bool build_directory_exists = false;
  SortedOutputs contents;
};

// What is in the build directory, narrowed to a profile or to packages if
// `options` name them. Fails if the directory overlaps sources or is another
// that cannot be meant. Removes nothing.
absl::StatusOr<CleanPlan> PlanClean(View& view, const ProjectOptions& options);

}  // namespace cabin
