#include "common/strings.h"
#include "server/service/ide/editor_planning.h"
#include "server/service/ide/ide.h"
#include "server/service/pipeline/build_events.h"

namespace cabin {

absl::StatusOr<v1::LaunchesResult> AnswerListLaunches(
    Call& call, const v1::LaunchesRequest& request) {
  CABIN_ASSIGN_OR_RETURN(
      const Shared<EditorPlan> plan,
      PlanForQuestions(call.view(), request.configuration()));
  const BuildPlan& build = plan->build;
  call.engine().NoteWorkspace(build.graph->root);
  v1::LaunchesResult result;
  *result.mutable_profile() = ToProto(build.profile);
  result.set_source_root(build.graph->root);
  for (size_t index = 0; index < build.launches.size(); ++index) {
    const Launch& launch = build.launches[index];
    v1::LaunchesResult::Entry& entry = *result.add_entries();
    *entry.mutable_launch() = ToProto(launch);
    entry.set_kind(ToProto(build.artifacts[index].kind));
    *entry.mutable_build()->mutable_configuration() =
        WithEveryMember(request.configuration());
    entry.mutable_build()->add_targets(Cat(launch.package, ':', launch.target));
  }
  return result;
}

}  // namespace cabin
