#include "server/service/pipeline/planning.h"

#include "server/build/plan/planner.h"
#include "server/service/pipeline/configuration.h"

namespace cabin {
namespace {

Goal GoalOf(const v1::BuildRequest& request) {
  Goal goal = {.names = {request.targets().begin(), request.targets().end()}};
  if (request.has_check()) {
    goal.kind = Goal::Kind::kCheck;
  } else if (request.has_install()) {
    goal.kind = Goal::Kind::kInstall;
  } else if (request.has_run()) {
    const v1::BuildRequest::Run& run = request.run();
    goal = {.kind = Goal::Kind::kRun};
    if (!run.example().empty()) {
      goal.names = {run.example()};
      goal.program = TargetKind::kExample;
    } else if (!run.executable().empty()) {
      goal.names = {run.executable()};
    }
  } else if (request.has_test()) {
    const v1::BuildRequest::Test& test = request.test();
    goal = {.kind = Goal::Kind::kTest,
            .names = {test.names().begin(), test.names().end()},
            .allow_no_tests = test.allow_no_tests(),
            .filters = {test.filters().begin(), test.filters().end()}};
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
                     .read_jobs = request.jobs() == 0,
                     .cache_directory =
                         SourceOverridesOf(request.configuration().sources())
                             .cache_directory});
}

}  // namespace cabin
