// What an editor is told about a project: all of it that can be planned.
#pragma once

#include "absl/status/statusor.h"
#include "server/build/plan/action_planner.h"
#include "server/build/plan/build_plan.h"
#include "server/build/plan/planner.h"

namespace cabin {

struct EditorPlan {
  Shared<BuildSetup> setup;
  Shared<PlannedActions> actions;
  // Each of its artifacts is a program, and has the launch at the same
  // position. Its goals are the checks, if there are any.
  BuildPlan build;
};

// Covers the selected packages' targets of every kind, with check actions if
// the goal is to check. A fault that leaves other targets usable is an error in
// `view`'s reports rather than a failure. Memoised.
absl::StatusOr<Shared<EditorPlan>> PlanForEditor(View& view,
                                                 const PlanOptions& options);

}  // namespace cabin
