#include "server/service/ide/model.h"

#include <map>

#include "server/build/editor/borrowed_flags.h"
#include "server/service/ide/editor_planning.h"
#include "server/service/ide/ide.h"
#include "server/service/pipeline/build_events.h"
#include "server/service/query/describe.h"

namespace cabin {
namespace {

using Model = v1::WorkspaceModel;

Model::CompileGroup GroupWithoutSources(const ActionGraph& graph,
                                        const Action& compile) {
  const Recipe& recipe = graph.recipe(compile);
  Model::CompileGroup group;
  group.set_language(recipe.form == SourceForm::kCode
                         ? std::string(CompilerLanguageName(recipe.language))
                         : "assembly");
  AddAll(group.mutable_arguments(), SharedArguments(graph, compile));
  AddAll(group.mutable_defines(), recipe.defines);
  for (const std::string& directory : recipe.include_dirs) {
    group.add_include_directories(directory);
  }
  for (const std::string& directory : recipe.system_include_dirs) {
    group.add_system_include_directories(directory);
  }
  return group;
}

void AddCompileGroups(const ActionGraph& graph, const TargetActions& actions,
                      Model::Target& target) {
  std::map<RecipeId, Model::CompileGroup*> groups;
  for (const ActionId id : actions.compiles) {
    const Action& compile = graph.action(id);
    Model::CompileGroup*& group = groups[compile.recipe];
    if (group == nullptr) {
      group = target.add_compile_groups();
      *group = GroupWithoutSources(graph, compile);
    }
    group->add_sources(compile.inputs.front());
  }
}

Model::Target TargetOf(const EditorPlan& plan, TargetId id) {
  const TargetGraph& targets = plan.setup->targets;
  const TargetNode& node = targets[id];
  const Target& declared = *node.target;
  Model::Target target;
  target.set_name(declared.name);
  target.set_kind(DescribeTarget(declared).kind());
  target.mutable_location()->set_file(declared.where.file);
  target.mutable_location()->set_line(declared.where.line);
  target.mutable_location()->set_column(declared.where.column);
  for (const TargetEdge& edge : node.deps) {
    target.add_dependencies(targets[edge.target].Label());
  }
  for (const auto* list :
       {&declared.include_dirs, &declared.private_include_dirs}) {
    for (const std::string& written : *list) {
      target.add_include_directories((node.manifest->directory / written / "")
                                         .lexically_normal()
                                         .parent_path());
    }
  }
  AddAll(target.mutable_missing_features(), node.missing_features);
  const TargetActions& actions = plan.actions->targets[id];
  AddCompileGroups(plan.actions->graph, actions, target);
  if (actions.output) {
    target.set_output(plan.actions->graph.action(*actions.output).output);
  }
  return target;
}

}  // namespace

Model ModelOf(const EditorPlan& plan) {
  Model model;
  model.set_root(plan.actions->graph.root);
  model.set_work_directory(plan.actions->graph.work_directory);
  *model.mutable_profile() = ToProto(plan.build.profile);
  const std::vector<Package>& packages = plan.setup->project->graph.packages;
  for (PackageId id = 0; id < packages.size(); ++id) {
    const Package& package = packages[id];
    Model::Package& described = *model.add_packages();
    described.set_name(package.name());
    described.set_version(package.manifest->version.ToString());
    described.set_manifest_path(package.manifest->path);
    described.set_is_member(package.origin == Package::Origin::kMember);
    described.set_variant(package.variant);
    for (const TargetId target : plan.setup->targets.TargetsOf(id)) {
      *described.add_targets() = TargetOf(plan, target);
    }
  }
  return model;
}

absl::StatusOr<Model> AnswerDescribeWorkspace(
    Call& call, const v1::WorkspaceRequest& request) {
  CABIN_ASSIGN_OR_RETURN(
      const Shared<EditorPlan> plan,
      PlanForQuestions(call.view(), request.configuration()));
  call.engine().NoteWorkspace(plan->build.graph->root);
  return ModelOf(*plan);
}

}  // namespace cabin
