// The entry point for planning: from a command's options to its BuildPlan.
#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "server/build/plan/build_plan.h"
#include "server/build/plan/goal.h"
#include "server/project/config/settings.h"
#include "server/project/project.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct PlanOptions {
  ProjectOptions project;  // The goal decides its dev-dependencies.
  ToolOverrides tools;
  Goal goal;
  // False if the caller has a job count, so that a bad setting does no harm.
  bool read_jobs = true;
  // The flag that the project's supplier was given, if any.
  std::optional<std::string> cache_directory;
  // In place of the profile's, for outputs that builds must not share.
  std::optional<std::string> work_directory_name;
};

// Memoised, and goals share their graph where they can. The plan depends on
// whether sources exist, never on what they hold. Warnings go to `view`.
absl::StatusOr<Shared<BuildPlan>> Plan(View& view, PlanOptions options);

}  // namespace cabin
