#include "server/build/plan/build_setup.h"

#include "server/build/plan/code_generation.h"
#include "server/build/plan/source_settling.h"
#include "server/build/toolchain/compiler_constraints.h"
#include "server/build/toolchain/tool_support.h"
#include "server/project/envs/cell_tools.h"
#include "server/project/features/variants.h"
#include "server/project/workspace/graph_limits.h"

namespace cabin {
namespace {

absl::Status CheckReachOfTargets(const TargetGraph& targets) {
  std::vector<std::vector<TargetId>> edges(targets.nodes().size());
  std::vector<TargetId> compiled;
  for (TargetId id = 0; id < edges.size(); ++id) {
    const TargetNode& node = targets[id];
    if (node.target->kind != TargetKind::kHeaderOnly) compiled.push_back(id);
    edges[id].reserve(node.deps.size());
    for (const TargetEdge& edge : node.deps) edges[id].push_back(edge.target);
  }
  return CheckTotalReach(edges, compiled, "targets");
}

}  // namespace

absl::StatusOr<BuildSetup> SetUpBuild(
    View& view, const ProjectOptions& options, const ToolOverrides& tools,
    std::optional<std::string> work_directory_name) {
  CABIN_ASSIGN_OR_RETURN(const Shared<Project> loaded,
                         LoadProjectToCompile(view, options, tools));
  CABIN_RETURN_IF_ERROR(loaded->sources_available);
  const Shared<Project> project = SplitByMember(*loaded, options.features);

  CABIN_ASSIGN_OR_RETURN(const ToolChoices choices,
                         ChooseToolsFor(view, *project, tools));
  CABIN_ASSIGN_OR_RETURN(Toolchain toolchain, FindToolchain(view, choices));
  CABIN_ASSIGN_OR_RETURN(PerTool<ToolIdentity> identities,
                         DetectTools(view, toolchain));
  CABIN_RETURN_IF_ERROR(
      CheckCompiler(toolchain.cxx, identities.cxx, Language::kCxx));
  CABIN_RETURN_IF_ERROR(CheckArchiver(toolchain.ar, identities.ar));

  CABIN_ASSIGN_OR_RETURN(std::vector<BuildFlags> flags,
                         ResolveBuildFlags(view, *project, identities));
  CABIN_RETURN_IF_ERROR(AddDevSystemLibraries(view, *project, flags));
  TargetGraph targets(*project, {.cc = identities.cc.AsCfgCompiler(),
                                 .cxx = identities.cxx.AsCfgCompiler()});
  BuildSetup setup = {.project = project,
                      .toolchain = std::move(toolchain),
                      .identities = std::move(identities),
                      .flags = std::move(flags),
                      .targets = std::move(targets),
                      .work_directory_name = std::move(work_directory_name)};
  CABIN_RETURN_IF_ERROR(CheckReachOfTargets(setup.targets));
  SettleTargets(view, setup);
  CABIN_RETURN_IF_ERROR(view.request().cancellation->Check());
  PrepareCodeGeneration(view, setup);
  return setup;
}

}  // namespace cabin
