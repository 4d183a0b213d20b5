#include "server/build/plan/planner.h"

#include <algorithm>

#include "common/strings.h"
#include "server/build/install/installation.h"
#include "server/build/plan/action_planner.h"
#include "server/build/plan/build_setup.h"
#include "server/build/plan/editor_plan.h"
#include "server/build/plan/idle_profile.h"
#include "server/build/plan/program_deps.h"
#include "server/build/plan/standard_checks.h"
#include "server/build/plan/third_party.h"
#include "server/project/envs/cell.h"
#include "server/project/sources/file_list.h"

namespace cabin {
namespace {

using Kind = Goal::Kind;

// The part of a plan that does not depend on which targets are chosen.
struct PlannedProject {
  BuildSetup setup;
  PlannedActions actions;
};

void AppendKeyField(std::string& key, const std::optional<std::string>& field) {
  key += field ? Cat('|', field->size(), ':', *field) : "|";
}

std::string ProjectKey(const PlanOptions& options) {
  std::string key = options.goal.kind == Kind::kCheck ? "check" : "";
  AppendKeyField(key, options.project.MemoKey());
  AppendKeyField(key, options.cache_directory);
  AppendKeyField(key, options.work_directory_name);
  const auto& [tools, wrapper] = options.tools;
  for (const auto* tool : {&tools.cc, &tools.cxx, &tools.ar, &wrapper}) {
    AppendKeyField(key, *tool);
  }
  return key;
}

std::string PlanKey(const PlanOptions& options) {
  const Goal& goal = options.goal;
  std::string key = Cat(static_cast<int>(goal.kind), goal.allow_no_tests,
                        static_cast<int>(goal.program), options.read_jobs,
                        ProjectKey(options));
  for (const std::string& name : goal.names) AppendKeyField(key, name);
  key += '/';
  for (const std::string& filter : goal.filters) AppendKeyField(key, filter);
  key += '/';
  for (const std::string& file : goal.present_files) AppendKeyField(key, file);
  return key;
}

bool HasInactiveDevDependencies(const PackageGraph& graph) {
  return std::ranges::any_of(graph.selected, [&](PackageId id) {
    const Package& package = graph.packages[id];
    return !package.dev_dependencies_active &&
           std::ranges::count(package.manifest->dependencies,
                              DependencyKind::kDev, &Dependency::kind) > 0;
  });
}

std::string SourceCacheFor(View& view, const Project& project,
                           const PlanOptions& options,
                           const ActionGraph& graph) {
  const absl::StatusOr<Path> chosen =
      ChooseCacheDirectory(view, project.config, options.cache_directory);
  if (!chosen.ok()) return "";
  const Path real = view.RealPath(*chosen).value_or(*chosen);
  if (PathBelow(graph.root.native(), real.native()) ||
      PathBelow(graph.work_directory.native(), real.native()))
    return "";
  return real / "";
}

absl::StatusOr<PlannedProject> PlanProject(View& view,
                                           const PlanOptions& options) {
  CABIN_ASSIGN_OR_RETURN(BuildSetup setup,
                         SetUpBuild(view, options.project, options.tools,
                                    options.work_directory_name));
  PlannedActions actions = PlanActions(setup, options.goal.kind == Kind::kCheck
                                                  ? CheckActions::kInclude
                                                  : CheckActions::kOmit);
  actions.graph.source_cache =
      SourceCacheFor(view, *setup.project, options, actions.graph);
  if (HasInactiveDevDependencies(setup.project->graph)) {
    ProjectOptions with_dev = options.project;
    with_dev.dev_dependencies = DevDependencies::kActive;
    with_dev.effort = SupplyEffort::kAtHand;
    // A fault in a dev-dependency is for `cabin test` to report.
    if (const auto dev = SetUpBuild(view, with_dev, options.tools,
                                    options.work_directory_name);
        dev.ok()) {
      AddDevCompiles(*dev, actions.graph);
    }
  }
  CABIN_RETURN_IF_ERROR(view.request().cancellation->Check());
  WarnOfProgramsInDeps(view, setup);
  WarnOfIdleProfileFlags(view, setup, actions.graph);
  return PlannedProject{std::move(setup), std::move(actions)};
}

// `chosen` and all that they need, once that is known to be sound.
absl::StatusOr<std::vector<TargetId>> SoundClosure(
    View& view, const PlannedProject& planned,
    const std::vector<TargetId>& chosen, Kind goal) {
  const BuildSetup& setup = planned.setup;
  TargetGraph::Closure closure =
      setup.targets.PostOrder(chosen, TargetGraph::Follow::kDepsAndTools);
  CABIN_RETURN_IF_ERROR(closure.cycle);
  for (const TargetId id : closure.order) {
    CABIN_RETURN_IF_ERROR(planned.actions.targets[id].status);
  }
  std::vector<TargetId> compiled = closure.order;
  std::erase_if(compiled, [&](TargetId id) {
    return goal == Kind::kCheck && !setup.IsSelected(setup.targets[id]);
  });
  CABIN_RETURN_IF_ERROR(CheckCompiledStandards(setup, closure.order, compiled));
  // Second, since it would warn of what the first refuses.
  if (goal != Kind::kLint) {
    CABIN_RETURN_IF_ERROR(CheckDirectDemands(view, setup, closure.order));
  }
  return std::move(closure.order);
}

std::vector<ActionId> OutputsOf(const PlannedActions& actions,
                                const std::vector<TargetId>& targets) {
  std::vector<ActionId> outputs;
  for (const TargetId id : targets) {
    if (const auto output = actions.targets[id].output) {
      outputs.push_back(*output);
    }
  }
  return outputs;
}

std::vector<ActionId> StepsOf(const PlannedActions& actions,
                              const std::vector<TargetId>& targets) {
  std::vector<ActionId> steps;
  for (const TargetId id : targets) {
    std::ranges::copy(actions.targets[id].steps, std::back_inserter(steps));
  }
  return steps;
}

std::vector<ActionId> GoalActions(const PlannedProject& planned,
                                  const std::vector<TargetId>& chosen,
                                  const std::vector<TargetId>& closure,
                                  Kind goal) {
  const PlannedActions& actions = planned.actions;
  std::vector<ActionId> goals;
  if (goal == Kind::kCheck) {
    for (const TargetId id : closure) {
      std::ranges::copy(actions.targets[id].checks, std::back_inserter(goals));
    }
  } else if (goal == Kind::kLint) {
    goals = StepsOf(actions, closure);
  } else {
    goals = OutputsOf(actions, chosen);
    std::ranges::copy(
        OutputsOf(actions, ProgramsNeededBy(planned.setup.targets, chosen)),
        std::back_inserter(goals));
    // Header-only targets have no output, so what they use stands in for it.
    if (goals.empty()) goals = OutputsOf(actions, closure);
    std::vector<TargetId> headers = chosen;
    std::erase_if(headers, [&](TargetId id) {
      return actions.targets[id].output.has_value();
    });
    std::ranges::copy(StepsOf(actions, headers), std::back_inserter(goals));
  }
  return goals;
}

// Looks only for the sources that `plan` would have a compiler read.
absl::Status CheckSourcesExist(View& view, const PlannedProject& planned,
                               const BuildPlan& plan) {
  const auto& [graph, targets] = planned.actions;
  const std::vector<bool> needed = NeededActions(plan);
  std::vector<std::string_view> sources;
  for (size_t index = 0; index < needed.size(); ++index) {
    const Action& action = graph.actions[index];
    if (needed[index] && ReadsSources(graph.recipe(action).kind))
      sources.push_back(action.inputs.front());
  }
  view.files().Prepare(sources, Aspect::kShape);
  for (TargetId id = 0; id < targets.size(); ++id) {
    const TargetNode& node = planned.setup.targets[id];
    for (const auto* readers : {&targets[id].compiles, &targets[id].checks}) {
      // The rest are generated.
      const size_t written =
          std::min(readers->size(), node.target->sources.size());
      for (size_t i = 0; i < written; ++i) {
        const ActionId reader = (*readers)[i];
        if (!needed[IndexOf(reader)] ||
            view.Kind(view.Find(graph.action(reader).inputs.front())) ==
                FileKind::kFile) {
          continue;
        }
        const Located<std::string>& source = node.target->sources[i];
        return FailedPrecondition(
            {.code = "cabin::build::missing_source",
             .message = Cat("source file `", source.value, "` of target `",
                            node.Label(), "` does not exist"),
             .where = source.where,
             .help = HelpForIdleItem(source.value)});
      }
    }
  }
  return absl::OkStatus();
}

ArtifactKind ArtifactKindOf(TargetKind kind) {
  if (IsLibrary(kind)) return ArtifactKind::kLibrary;
  if (kind == TargetKind::kExecutable) return ArtifactKind::kExecutable;
  return kind == TargetKind::kTest ? ArtifactKind::kTest
                                   : ArtifactKind::kExample;
}

Launch LaunchOf(const Project& project, const TargetNode& node,
                const Path& program) {
  const PackageManifest& package = *node.manifest;
  Launch launch = {
      .package = package.name,
      .target = node.target->name,
      .program = program,
      .working_directory =
          node.target->kind == TargetKind::kTest ? package.directory : Path(),
      .environment = {{"CABIN_BUILD_DIR", project.OutputDirectory()},
                      {"CABIN_MANIFEST_DIR", package.directory},
                      {"CABIN_MANIFEST_PATH", package.path},
                      {"CABIN_PACKAGE_NAME", package.name},
                      {"CABIN_PACKAGE_VERSION", package.version.ToString()},
                      {"CABIN_PROFILE", project.profile.name}}};
  if (const Shared<EnvCell>& cell = project.workspace->cell) {
    launch.environment.merge(cell->Variables());
    if (cell->settings.cwd && launch.working_directory.empty()) {
      launch.working_directory =
          cell->WorkingDirectory(project.workspace->directory);
    }
  }
  return launch;
}

void AddResults(const PlannedProject& planned,
                const std::vector<TargetId>& chosen, Kind goal,
                BuildPlan& plan) {
  if (goal == Kind::kCheck || goal == Kind::kLint) return;
  for (const TargetId id : chosen) {
    const std::optional<ActionId> output = planned.actions.targets[id].output;
    if (!output) continue;
    const TargetNode& node = planned.setup.targets[id];
    const Path path = planned.actions.graph.action(*output).output;
    plan.artifacts.push_back({.package = node.manifest->name,
                              .target = node.target->name,
                              .kind = ArtifactKindOf(node.target->kind),
                              .path = path});
    if (goal == Kind::kRun || goal == Kind::kTest) {
      plan.launches.push_back(LaunchOf(*planned.setup.project, node, path));
      plan.launches.back().environment.merge(
          ProgramVariablesOf(planned.setup.targets, planned.actions, id));
    }
  }
}

absl::StatusOr<Shared<PlannedProject>> MemoizedProject(
    View& view, const PlanOptions& options) {
  return view.Memoize<PlannedProject>(ProjectKey(options), [&](View& view) {
    return PlanProject(view, options);
  });
}

BuildPlan PlanWithoutGoals(const Shared<PlannedProject>& planned) {
  const Project& project = *planned->setup.project;
  return {.graph = Shared<ActionGraph>(planned, &planned->actions.graph),
          .profile = {.name = project.profile.name,
                      .optimized = project.profile.opt_level != OptLevel::k0,
                      .debug_info = project.profile.debug},
          .build_directory = project.OutputDirectory(),
          .project = planned->setup.project};
}

absl::StatusOr<bool> NeedsDevDependencies(View& view,
                                          const PlanOptions& options) {
  const Goal& goal = options.goal;
  if (goal.kind == Kind::kLint) return true;
  if (goal.kind == Kind::kRun) return goal.program == TargetKind::kExample;
  if (goal.kind != Kind::kTest && goal.names.empty()) return false;
  ProjectOptions local = options.project;
  local.supplier = nullptr;
  CABIN_ASSIGN_OR_RETURN(const Shared<Project> project,
                         LoadProject(view, local));
  return goal.kind == Kind::kTest ? HasSelectedTest(project->graph)
                                  : NamesDevTarget(project->graph, goal);
}

absl::StatusOr<BuildPlan> PlanGoal(View& view, PlanOptions options) {
  CABIN_ASSIGN_OR_RETURN(const bool with_dev,
                         NeedsDevDependencies(view, options));
  if (with_dev) options.project.dev_dependencies = DevDependencies::kActive;
  CABIN_ASSIGN_OR_RETURN(const Shared<PlannedProject> planned,
                         MemoizedProject(view, options));
  const Project& project = *planned->setup.project;
  const Kind goal = options.goal.kind;
  CABIN_ASSIGN_OR_RETURN(
      const ChosenTargets chosen,
      ChooseTargets(project, planned->setup.targets, options.goal));
  CABIN_ASSIGN_OR_RETURN(const std::vector<TargetId> closure,
                         SoundClosure(view, *planned, chosen.targets, goal));

  BuildPlan plan = PlanWithoutGoals(planned);
  plan.goals = GoalActions(*planned, chosen.targets, closure, goal);
  if (goal == Kind::kInstall) {
    CABIN_ASSIGN_OR_RETURN(
        Installation installation,
        PlanInstallation(view, planned->setup, planned->actions, chosen.targets,
                         options.goal.present_files));
    plan.goals = std::move(installation.goals);
    plan.installed_files = std::move(installation.files);
  }
  if (goal == Kind::kTest) plan.tests_filtered_out = chosen.filtered_out;
  CABIN_RETURN_IF_ERROR(CheckSourcesExist(view, *planned, plan));
  AddResults(*planned, chosen.targets, goal, plan);
  plan.third_party_libraries =
      ThirdPartyLibrariesOf(planned->setup, planned->actions, plan);
  if (options.read_jobs) {
    CABIN_ASSIGN_OR_RETURN(plan.jobs,
                           ChooseJobs(view, project.config, std::nullopt));
  }
  return plan;
}

absl::StatusOr<EditorPlan> PlanSoundTargets(View& view, PlanOptions options) {
  const auto report = [&](const absl::Status& fault) {
    if (!fault.ok()) view.Report(DiagnosticOf(fault));
  };
  options.project.dev_dependencies = DevDependencies::kActive;
  const auto with_dev = MemoizedProject(view, options);
  options.project.dev_dependencies = DevDependencies::kInactive;
  CABIN_ASSIGN_OR_RETURN(
      const Shared<PlannedProject> planned,
      with_dev.ok() ? with_dev : MemoizedProject(view, options));
  report(with_dev.status());

  const BuildSetup& setup = planned->setup;
  CABIN_ASSIGN_OR_RETURN(
      ChosenTargets chosen,
      ChooseTargets(*setup.project, setup.targets, {.kind = Kind::kLint}));
  std::vector<TargetId>& targets = chosen.targets;
  report(SoundClosure(view, *planned, targets, Kind::kCheck).status());
  BuildPlan plan = PlanWithoutGoals(planned);
  plan.goals = GoalActions(*planned, targets, targets, Kind::kCheck);
  report(CheckSourcesExist(view, *planned, plan));
  std::erase_if(targets, [&](TargetId id) {
    return IsLibrary(setup.targets[id].target->kind);
  });
  AddResults(*planned, targets, Kind::kRun, plan);
  plan.third_party_libraries =
      ThirdPartyLibrariesOf(setup, planned->actions, plan);
  CABIN_ASSIGN_OR_RETURN(plan.jobs,
                         ChooseJobs(view, setup.project->config, std::nullopt));
  return EditorPlan{.setup = {planned, &setup},
                    .actions = {planned, &planned->actions},
                    .build = std::move(plan)};
}

}  // namespace

absl::StatusOr<Shared<EditorPlan>> PlanForEditor(View& view,
                                                 const PlanOptions& options) {
  return view.Memoize<EditorPlan>(ProjectKey(options), [&](View& view) {
    return PlanSoundTargets(view, options);
  });
}

absl::StatusOr<Shared<BuildPlan>> Plan(View& view, PlanOptions options) {
  options.project.dev_dependencies = DevDependencies::kInactive;
  return view.Memoize<BuildPlan>(
      PlanKey(options), [&](View& view) { return PlanGoal(view, options); });
}

}  // namespace cabin
