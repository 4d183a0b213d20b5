#include "server/service/query/loading.h"

#include "common/strings.h"
#include "common/warning.h"
#include "server/build/toolchain/compiler_constraints.h"
#include "server/project/features/variants.h"
#include "server/service/pipeline/configuration.h"

namespace cabin {

absl::StatusOr<Shared<Project>> LoadProjectToInspect(
    View& view, const v1::Configuration& configuration) {
  CABIN_ASSIGN_OR_RETURN(
      Shared<Project> project,
      LoadProject(view,
                  SuppliedOptionsOf(configuration, SupplyEffort::kAtHand)));
  if (!project->sources_available.ok()) {
    Diagnostic warning = WarningOf(project->sources_available);
    warning.message = Cat("some packages are left out (queries run offline): ",
                          warning.message);
    view.Report(std::move(warning));
  }
  if (const absl::Status met = CheckConstraints(
          view, *project, ToolOverridesOf(configuration.tools()));
      !met.ok()) {
    view.Report(WarningOf(met));
  }
  return project;
}

absl::StatusOr<Shared<Project>> LoadFormsToInspect(
    View& view, const v1::Configuration& configuration) {
  CABIN_ASSIGN_OR_RETURN(const Shared<Project> project,
                         LoadProjectToInspect(view, configuration));
  const ProjectOptions options =
      SuppliedOptionsOf(configuration, SupplyEffort::kAtHand);
  return view.Memoize<Project>(
      Cat("forms:", options.MemoKey(), project->workspace->root->path),
      [&](View& view) -> absl::StatusOr<Project> {
        CABIN_ASSIGN_OR_RETURN(const Shared<Project> again,
                               LoadProject(view, options));
        return *SplitByMember(*again, options.features);
      });
}

}  // namespace cabin
