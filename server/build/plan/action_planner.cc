#include "server/build/plan/action_planner.h"

#include <algorithm>
#include <map>
#include <memory>
#include <set>

#include "common/strings.h"
#include "server/build/graph/command_line.h"
#include "server/build/plan/build_error.h"
#include "server/build/plan/code_generation.h"
#include "server/build/plan/layout.h"
#include "server/build/plan/linkage.h"
#include "server/build/plan/recipes.h"
#include "server/build/plan/step_action.h"

namespace cabin {
namespace {

// Adds the actions of a setup's targets to a graph.
class ActionPlanner {
 public:
  ActionPlanner(const BuildSetup& setup, ActionGraph& graph)
      : setup_(setup),
        graph_(graph),
        package_ids_(setup.project->graph.packages.size()),
        targets_(setup.targets.nodes().size()),
        shared_libraries_(setup.targets) {}

  // Calls `add(id, layout)`, dependencies first, for each target that can be
  // planned and is or is needed by a member's.
  template <typename Add>
  void ForEachSoundTarget(Add add) {
    std::vector<TargetId> roots;
    for (TargetId id = 0; id < targets_.size(); ++id) {
      const TargetNode& node = setup_.targets[id];
      const Package& package = setup_.project->graph.packages[node.package];
      if (package.origin == Package::Origin::kMember &&
          package.variant.empty() && node.missing_features.empty()) {
        roots.push_back(id);
      }
    }
    const auto is_planned = [&](const TargetEdge& edge) {
      return targets_[edge.target].planned;
    };
    for (const TargetId id :
         setup_.targets.PostOrder(roots, TargetGraph::Follow::kDepsAndTools)
             .order) {
      absl::StatusOr<TargetLayout> layout = LayOut(id);
      targets_[id].status = layout.status();
      targets_[id].planned =
          layout.ok() &&
          std::ranges::all_of(setup_.targets[id].deps, is_planned) &&
          std::ranges::all_of(setup_.targets[id].tools, is_planned);
      if (targets_[id].planned) add(id, *std::move(layout));
    }
  }

  void AddSteps(TargetId id) {
    for (const Shared<StepNode>& step : setup_.targets[id].steps) {
      targets_[id].steps.push_back(AddStep(id, step));
    }
  }

  void AddCompiles(TargetId id, TargetLayout& layout) {
    std::map<std::pair<Language, SourceForm>, Action> models;
    for (SourceLayout& source : layout.sources) {
      const auto [model, is_new] =
          models.try_emplace({source.language, source.form});
      if (is_new)
        model->second = ModelCompile(id, source, layout.precompiled_header);
      Action compile = model->second;
      compile.inputs.push_back(std::move(source.source));
      compile.output = std::move(source.object);
      targets_[id].compiles.push_back(AddAction(std::move(compile)));
    }
  }

  void AddChecks(TargetId id) {
    std::map<RecipeId, RecipeId> recipes;
    for (const ActionId compile : targets_[id].compiles) {
      Action check = graph_.action(compile);
      const auto [recipe, is_new] = recipes.try_emplace(check.recipe);
      if (is_new) {
        Recipe checking = graph_.recipe(check);
        checking.kind = ActionKind::kCheck;
        recipe->second = AddRecipe(id, std::move(checking));
      }
      check.recipe = recipe->second;
      check.output += kCheckStampSuffix;
      std::erase_if(check.dependencies, [&](ActionId earlier) {
        return graph_.recipe(graph_.action(earlier)).kind ==
               ActionKind::kPrecompile;
      });
      targets_[id].checks.push_back(AddAction(std::move(check)));
    }
  }

  void AddOutput(TargetId id, std::string output) {
    Action action = {.output = std::move(output),
                     .dependencies = targets_[id].compiles};
    const TargetNode& node = setup_.targets[id];
    if (node.target->kind == TargetKind::kLibrary && !node.is_shared()) {
      action.recipe = AddRecipe(id, ArchiveRecipe(setup_));
    } else {
      const LinkedLibraries linked = LibrariesToLink(setup_.targets, id);
      for (const TargetId library : linked.archives) {
        action.dependencies.push_back(*targets_[library].output);
      }
      // Last, since any archive may need them.
      std::vector<Path> shared;
      for (const TargetId library : linked.shared) {
        action.dependencies.push_back(*targets_[library].output);
        shared.emplace_back(graph_.action(action.dependencies.back()).output);
      }
      action.recipe =
          AddRecipe(id, LinkRecipe(setup_, id, action.output, shared));
    }
    action.inputs.reserve(action.dependencies.size());
    for (const ActionId input : action.dependencies) {
      action.inputs.push_back(graph_.action(input).output);
    }
    targets_[id].output = AddAction(std::move(action));
  }

  std::vector<TargetActions> TakeTargets() { return std::move(targets_); }

 private:
  // Once, however many targets use it.
  ActionId AddStep(TargetId user, const Shared<StepNode>& step) {
    if (const auto known = steps_.find(step.get()); known != steps_.end())
      return known->second;
    std::vector<ActionId> dependencies;
    std::vector<std::string> built;
    for (const TargetId tool : TargetsRunBy(setup_.targets, *step)) {
      dependencies.push_back(*targets_[tool].output);
      built.push_back(graph_.action(dependencies.back()).output);
    }
    for (const Shared<StepNode>& earlier : step->earlier) {
      dependencies.push_back(AddStep(user, earlier));
    }
    Action action = ActionOfStep(*step, built);
    action.recipe = AddRecipe(user, RecipeOfStep(step));
    action.dependencies = std::move(dependencies);
    return steps_[step.get()] = AddAction(std::move(action));
  }

  // The steps whose {out} is among the target's include directories.
  std::vector<ActionId> StepsBefore(TargetId id) const {
    if (steps_.empty()) return {};
    std::set<ActionId> steps;
    for (const TargetId reached : setup_.targets.IncludeOrder(id)) {
      if (reached == id || IsLibrary(setup_.targets[reached].target->kind)) {
        steps.insert(targets_[reached].steps.begin(),
                     targets_[reached].steps.end());
      }
    }
    return {steps.begin(), steps.end()};
  }

  // What the target's compiles of sources like `source` have in common.
  Action ModelCompile(TargetId id, const SourceLayout& source,
                      const std::optional<SourceLayout>& header) {
    Recipe recipe =
        CompileRecipe(setup_, id, source.language, source.form, words_);
    Action model = {.dependencies = StepsBefore(id)};
    if (header && header->language == source.language &&
        header->form == source.form) {
      recipe.prefix_header = PrefixHeaderOf(setup_, *header);
      // Wrappers preprocess first, which a precompiled header defeats.
      recipe.wrapper.reset();
      Recipe precompiling = recipe;
      precompiling.kind = ActionKind::kPrecompile;
      Action precompile = model;
      precompile.recipe = AddRecipe(id, std::move(precompiling));
      precompile.inputs = {header->source};
      precompile.output = recipe.prefix_header->precompiled;
      model.dependencies.push_back(AddAction(std::move(precompile)));
    }
    model.recipe = AddRecipe(id, std::move(recipe));
    return model;
  }

  absl::StatusOr<TargetLayout> LayOut(TargetId id) {
    const TargetNode& node = setup_.targets[id];
    CABIN_RETURN_IF_ERROR(node.status);
    const BuildFlags& flags = setup_.flags[node.package];
    CABIN_RETURN_IF_ERROR(flags.system.status);
    if (IsDevOnly(node.target->kind) &&
        setup_.project->graph.packages[node.package].dev_dependencies_active) {
      CABIN_RETURN_IF_ERROR(flags.dev_system.status);
    }
    if (node.target->has_sources.c && !setup_.toolchain.cc) {
      return BuildError(Cat("target `", node.Label(),
                            "` has C sources, but no C compiler is available"),
                        node.target->where,
                        "install one, or name it with --cc or CC");
    }
    for (const Language language : kLanguages) {
      if (node.target->has_sources[language]) {
        CABIN_RETURN_IF_ERROR(CheckCodeGeneration(setup_, language));
      }
    }
    if (node.is_shared() || !IsLibrary(node.target->kind)) {
      CABIN_RETURN_IF_ERROR(shared_libraries_.Check(id));
    }
    return LayOutTarget(graph_.work_directory,
                        setup_.project->graph.packages[node.package],
                        *node.target, node.generated_sources);
  }

  RecipeId AddRecipe(TargetId id, Recipe recipe) {
    const TargetNode& node = setup_.targets[id];
    std::optional<GraphPackageId>& package = package_ids_[node.package];
    if (!package) {
      package = static_cast<GraphPackageId>(graph_.packages.size());
      const Package& owner = setup_.project->graph.packages[node.package];
      const bool is_fetched = owner.origin == Package::Origin::kRegistry ||
                              owner.origin == Package::Origin::kGit;
      graph_.packages.push_back(
          {.name = node.manifest->name,
           .version = node.manifest->version.ToString(),
           .directory = is_fetched ? Path() : node.manifest->directory});
    }
    recipe.package = *package;
    if (!recipe.step) recipe.target = node.target->name;
    graph_.recipes.push_back(std::move(recipe));
    return static_cast<RecipeId>(graph_.recipes.size() - 1);
  }

  ActionId AddAction(Action action) {
    graph_.actions.push_back(std::move(action));
    return static_cast<ActionId>(graph_.actions.size() - 1);
  }

  const BuildSetup& setup_;
  ActionGraph& graph_;
  std::vector<std::optional<GraphPackageId>> package_ids_;  // By PackageId.
  std::vector<TargetActions> targets_;
  SharedLibraryChecker shared_libraries_;
  std::shared_ptr<WordPool> words_ = std::make_shared<WordPool>();
  std::map<const StepNode*, ActionId> steps_;
};

}  // namespace

PlannedActions PlanActions(const BuildSetup& setup, CheckActions checks) {
  const Project& project = *setup.project;
  PlannedActions planned = {
      .graph = {.root = project.workspace->directory,
                .work_directory = setup.WorkDirectory(),
                .path_style = project.root_settings().absolute_paths
                                  ? PathStyle::kAbsolute
                                  : PathStyle::kRelativeToRoot}};
  ActionPlanner planner(setup, planned.graph);
  planner.ForEachSoundTarget([&](TargetId id, TargetLayout layout) {
    planner.AddSteps(id);
    if (layout.sources.empty()) return;
    planner.AddCompiles(id, layout);
    if (checks == CheckActions::kInclude &&
        setup.IsSelected(setup.targets[id])) {
      planner.AddChecks(id);
    }
    planner.AddOutput(id, std::move(layout.output));
  });
  planned.targets = planner.TakeTargets();
  return planned;
}

void AddDevCompiles(const BuildSetup& with_dev, ActionGraph& graph) {
  std::set<std::pair<std::string, std::string>> present;
  for (const Recipe& recipe : graph.recipes) {
    if (!recipe.step)
      present.emplace(graph.package(recipe).name, recipe.target);
  }
  ActionPlanner planner(with_dev, graph);
  planner.ForEachSoundTarget([&](TargetId id, TargetLayout layout) {
    const TargetNode& node = with_dev.targets[id];
    if (!present.contains({node.manifest->name, node.target->name})) {
      planner.AddCompiles(id, layout);
    }
  });
}

}  // namespace cabin
