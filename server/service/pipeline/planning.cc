#include "server/service/pipeline/planning.h"

#include "server/build/plan/planner.h"
#include "server/service/pipeline/configuration.h"

namespace cabin {
namespace {

Goal GoalOf(const v1::BuildRequest& request) {
  Goal goal;
  if (request.has_check()) {
    goal.kind = Goal::Kind::kCheck;
  } else if (request.has_run()) {
    goal.kind = Goal::Kind::kRun;
    if (const std::string& name = request.run().executable(); !name.empty()) {
      goal.names = {name};
    }
  } else if (request.has_test()) {
    const v1::BuildRequest::Test& test = request.test();
    goal = {.kind = Goal::Kind::kTest,
            .names = {test.names().begin(), test.names().end()},
            .allow_no_tests = test.allow_no_tests()};
  }
  return goal;
}

}  // namespace

absl::StatusOr<Shared<BuildPlan>> PlanBuild(View& view,
                                            const v1::BuildRequest& request) {
  return Plan(view, {.project = SuppliedOptionsOf(request.configuration(),
                                                  SupplyEffort::kFetch),
                     .tools = ToolOverridesOf(request.configuration().tools()),
                     .goal = GoalOf(request),
                     .read_jobs = request.jobs() == 0});
}

}  // namespace cabin
