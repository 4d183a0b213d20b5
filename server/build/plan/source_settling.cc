#include "server/build/plan/source_settling.h"

#include <memory>
#include <set>
#include <utility>

#include "common/strings.h"
#include "server/build/plan/build_error.h"
#include "server/build/plan/step_settling.h"
#include "server/project/sources/file_list.h"
#include "server/project/sources/target_sources.h"

namespace cabin {
namespace {

// Adds the targets that `step`, and those before it, use as programs.
void AddTools(const StepNode& step, std::set<const StepNode*>& seen,
              TargetNode& node) {
  if (!seen.insert(&step).second) return;
  for (const StepProgram& program : step.programs) {
    if (!program.target) continue;
    node.tools.push_back(
        {.target = *program.target, .reference = &program.reference});
  }
  for (const auto& earlier : step.earlier) AddTools(*earlier, seen, node);
}

void AddSteps(StepSettler& settler, TargetNode& node, Target& target) {
  std::set<const StepNode*> seen;
  for (const std::string& name : target.steps) {
    const StepNode& step =
        *node.steps.emplace_back(settler.Settle(node.package, name));
    node.status.Update(step.status);
    AddTools(step, seen, node);
    for (const std::string& output : step.recipe.outputs) {
      if (!IsSourceName(output)) continue;
      NoteSource(output, target);
      node.generated_sources.push_back(step.recipe.out / output);
    }
  }
}

absl::Status NoSourcesError(const TargetNode& node,
                            const Located<std::string>& pattern) {
  return BuildError(
      Cat("target `", node.Label(), "` has no source files: the pattern `",
          pattern.value, "` matches no file"),
      pattern.where, HelpForIdleItem(pattern.value));
}

}  // namespace

void SettleTargets(View& view, BuildSetup& setup) {
  const Project& project = *setup.project;
  CfgContext context = {.cc = setup.identities.cc.AsCfgCompiler(),
                        .cxx = setup.identities.cxx.AsCfgCompiler()};
  StepSettler settler(view, setup);
  for (TargetId id = 0; id < setup.targets.nodes().size(); ++id) {
    TargetNode& node = setup.targets.ToSettle(id);
    if (!node.missing_features.empty() ||
        (node.target->steps.empty() && !HasSourceRules(*node.target))) {
      continue;
    }
    context.features = &project.features[node.package].features;
    SettledTarget settled = SettleSources(view, *node.manifest, *node.target,
                                          context, project.build_directory);
    AddSteps(settler, node, settled.target);
    if (settled.target.kind != TargetKind::kHeaderOnly &&
        settled.target.sources.empty() && node.generated_sources.empty() &&
        settled.idle_patterns.size() == 1) {
      node.status.Update(NoSourcesError(node, settled.idle_patterns.front()));
    } else {
      for (const Located<std::string>& pattern : settled.idle_patterns) {
        WarnOfIdlePattern(view, project.graph.packages[node.package], pattern);
      }
    }
    node.settled = std::make_shared<Target>(std::move(settled.target));
    node.target = node.settled.get();
  }
}

}  // namespace cabin
