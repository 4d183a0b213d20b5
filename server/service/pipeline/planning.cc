#include "server/service/pipeline/planning.h"

#include <utility>

#include "server/service/pipeline/configuration.h"

namespace cabin {
namespace {

Goal GoalOf(const v1::BuildRequest& request) {
  Goal goal = {.names = {request.targets().begin(), request.targets().end()}};
  if (request.has_check()) {
    goal.kind = Goal::Kind::kCheck;
  } else if (request.has_install()) {
    goal.kind = Goal::Kind::kInstall;
    const auto& present = request.install().present_files();
    goal.present_files.insert(present.begin(), present.end());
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

PlanOptions PlanOptionsOf(const v1::Configuration& configuration, Goal goal) {
  return {.project = SuppliedOptionsOf(configuration, SupplyEffort::kFetch),
          .tools = ToolOverridesOf(configuration.tools()),
          .goal = std::move(goal),
          .cache_directory =
              SourceOverridesOf(configuration.sources()).cache_directory};
}

absl::StatusOr<Shared<BuildPlan>> PlanBuild(View& view,
                                            const v1::BuildRequest& request) {
  PlanOptions options = PlanOptionsOf(request.configuration(), GoalOf(request));
  options.read_jobs = request.jobs() == 0;
  return Plan(view, std::move(options));
}

}  // namespace cabin
