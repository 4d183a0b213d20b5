#include "server/build/plan/goal.h"

#include <algorithm>
#include <map>

#include "common/strings.h"
#include "common/suggest.h"
#include "server/build/plan/build_error.h"
#include "server/build/plan/missing_features.h"

namespace cabin {
namespace {

using Targets = std::vector<TargetId>;

constexpr char kRunError[] = "cabin::run::error";
constexpr char kTestError[] = "cabin::test::error";

bool HasName(const PackageManifest& package, const Target& target,
             const std::vector<std::string>& names) {
  return std::ranges::any_of(names, [&](const std::string& name) {
    return name == target.name || name == Cat(package.name, ':', target.name);
  });
}

// Chooses among the targets of the selected packages.
class Chooser {
 public:
  Chooser(const Project& project, const TargetGraph& graph)
      : packages_(project.graph), graph_(graph) {
    for (const PackageId package : project.graph.selected) {
      std::ranges::copy(graph.TargetsOf(package), std::back_inserter(all_));
    }
  }

  ChosenTargets ForLint() const { return Enabled(all_); }

  absl::StatusOr<ChosenTargets> ForBuild() const {
    const Targets candidates = Where(all_, [](const TargetNode& node) {
      return !IsDevOnly(node.target->kind);
    });
    if (candidates.empty()) {
      return BuildError(
          "the selected packages declare no C/C++ targets to build", {},
          "add a [target.NAME] table with `type` and `sources`; `cabin test` "
          "builds the tests");
    }
    return SomeEnabled(candidates);
  }

  absl::StatusOr<ChosenTargets> ForInstall() const {
    CABIN_ASSIGN_OR_RETURN(ChosenTargets chosen, ForBuild());
    chosen.targets = PreferringProducts(std::move(chosen.targets));
    return chosen;
  }

  absl::StatusOr<ChosenTargets> ForNames(
      const std::vector<std::string>& names) const {
    for (const std::string& name : names) {
      if (!WithName(all_, {name}).empty()) continue;
      return BuildError(
          Cat("target `", name, "` was not found in the selected packages"), {},
          DidYouMean(name, NamesOf(all_),
                     "select its package with -p; `cabin metadata` lists each "
                     "package's targets"));
    }
    ChosenTargets chosen = {.targets = WithName(all_, names)};
    CABIN_RETURN_IF_ERROR(CheckEnabled(chosen.targets));
    return chosen;
  }

  absl::StatusOr<ChosenTargets> ForRun(const Goal& goal) const {
    const std::string_view flag =
        goal.program == TargetKind::kExample ? "--example" : "--bin";
    CABIN_ASSIGN_OR_RETURN(const Targets candidates,
                           Named(goal.program, goal.names, flag, kRunError));
    if (candidates.empty()) {
      return InvalidInput(
          {.code = kRunError,
           .message = "no `executable` target found in the selected packages",
           .help = "declare one, or select another package with -p"});
    }
    const bool named = !goal.names.empty();
    Targets enabled = Enabled(candidates).targets;
    if (!named) enabled = PreferringProducts(std::move(enabled));
    if (const Targets& rivals = named ? candidates : enabled;
        rivals.size() > 1) {
      return InvalidInput(
          {.code = kRunError,
           .message = Cat(named ? Cat('`', flag, ' ', goal.names.front(),
                                      "` is ambiguous: ")
                                : "multiple `executable` targets found: ",
                          Labels(rivals)),
           .help = named ? "select one package with -p"
                         : Cat("choose one with --bin NAME",
                               IsOneAloneInItsPackage(rivals) ? " or -p PACKAGE"
                                                              : "")});
    }
    if (enabled.empty()) return MissingFeatures(candidates.front());
    return ChosenTargets{.targets = enabled};
  }

  absl::StatusOr<ChosenTargets> ForTest(const Goal& goal) const {
    CABIN_ASSIGN_OR_RETURN(
        Targets candidates,
        Named(TargetKind::kTest, goal.names, "--test", kTestError));
    if (!goal.names.empty()) CABIN_RETURN_IF_ERROR(CheckEnabled(candidates));
    CABIN_ASSIGN_OR_RETURN(candidates, Filtered(candidates, goal));
    CABIN_ASSIGN_OR_RETURN(ChosenTargets chosen, Runnable(candidates, goal));
    chosen.filtered_out =
        OfKind(TargetKind::kTest).size() - chosen.targets.size();
    return chosen;
  }

 private:
  // Without the programs that steps run, unless there are no others.
  Targets PreferringProducts(Targets programs) const {
    Targets products = programs;
    for (const TargetNode& node : graph_.nodes()) {
      for (const TargetEdge& tool : node.tools)
        std::erase(products, tool.target);
    }
    if (products.empty()) return programs;
    return products;
  }

  bool IsOneAloneInItsPackage(const Targets& targets) const {
    std::map<PackageId, size_t> counts;
    for (const TargetId id : targets) ++counts[graph_[id].package];
    return std::ranges::any_of(
        counts, [](const auto& entry) { return entry.second == 1; });
  }

  absl::StatusOr<Targets> Filtered(const Targets& tests,
                                   const Goal& goal) const {
    if (goal.filters.empty() || tests.empty()) return tests;
    Targets matching = Where(tests, [&](const TargetNode& node) {
      return std::ranges::any_of(goal.filters, [&](const std::string& filter) {
        return Contains(node.Label(), filter);
      });
    });
    if (!matching.empty() || goal.allow_no_tests) return matching;
    return InvalidInput(
        {.code = kTestError,
         .message = Cat("no test's name contains `",
                        Join(goal.filters, "` or `"), '`'),
         .help = DidYouMean(goal.filters.front(), NamesOf(tests),
                            Cat("the tests are ", Labels(tests),
                                "; arguments for them go after `--`"))});
  }

  absl::StatusOr<ChosenTargets> Runnable(const Targets& candidates,
                                         const Goal& goal) const {
    if (goal.allow_no_tests) return Enabled(candidates);
    if (!candidates.empty()) return SomeEnabled(candidates);
    return InvalidInput(
        {.code = kTestError,
         .message = "no test targets found in the selected packages",
         .help = "declare a target with `type = \"test\"`, or pass "
                 "--allow-no-tests"});
  }

  Targets Where(Targets targets,
                absl::FunctionRef<bool(const TargetNode&)> wanted) const {
    std::erase_if(targets, [&](TargetId id) { return !wanted(graph_[id]); });
    return targets;
  }

  Targets OfKind(TargetKind kind) const {
    return Where(all_, [&](const TargetNode& node) {
      return node.target->kind == kind;
    });
  }

  // The targets of `kind` that have one of `names`, or all if there are none.
  absl::StatusOr<Targets> Named(TargetKind kind,
                                const std::vector<std::string>& names,
                                std::string_view flag, const char* code) const {
    const Targets candidates = OfKind(kind);
    const std::vector<std::string> known = NamesOf(candidates);
    for (const std::string& name : names) {
      if (!WithName(candidates, {name}).empty()) continue;
      const Targets others = WithName(all_, {name});
      return InvalidInput(
          {.code = code,
           .message =
               Cat('`', flag, ' ', name, "` ",
                   others.empty()
                       ? "was not found in the selected packages"
                       : Cat("matched a target of kind `",
                             TargetKindName(graph_[others[0]].target->kind),
                             "`, not `", TargetKindName(kind), '`')),
           .help = DidYouMean(name, known,
                              known.empty()
                                  ? Cat("they have no target of type `",
                                        TargetKindName(kind), '`')
                                  : Cat("choose from ", Join(known, ", ")))});
    }
    return names.empty() ? candidates : WithName(candidates, names);
  }

  Targets WithName(const Targets& targets,
                   const std::vector<std::string>& names) const {
    return Where(targets, [&](const TargetNode& node) {
      return HasName(*node.manifest, *node.target, names);
    });
  }

  std::vector<std::string> NamesOf(const Targets& targets) const {
    std::vector<std::string> names;
    names.reserve(targets.size());
    for (const TargetId id : targets) names.push_back(graph_[id].target->name);
    return names;
  }

  absl::Status CheckEnabled(const Targets& targets) const {
    for (const TargetId id : targets) {
      if (!graph_[id].missing_features.empty()) return MissingFeatures(id);
    }
    return absl::OkStatus();
  }

  ChosenTargets Enabled(const Targets& candidates) const {
    ChosenTargets chosen = {.targets =
                                Where(candidates, [](const TargetNode& node) {
                                  return node.missing_features.empty();
                                })};
    chosen.filtered_out = candidates.size() - chosen.targets.size();
    return chosen;
  }

  absl::StatusOr<ChosenTargets> SomeEnabled(const Targets& candidates) const {
    ChosenTargets chosen = Enabled(candidates);
    if (!chosen.targets.empty()) return chosen;
    const TargetNode& first = graph_[candidates.front()];
    return BuildError(
        Cat("every target requires features that are not enabled: ",
            Labels(candidates)),
        first.target->where,
        Cat("enable some, as with `", FlagsToEnable(first), '`'));
  }

  absl::Status MissingFeatures(TargetId id) const {
    return MissingFeaturesError(packages_, graph_[id],
                                graph_[id].target->where);
  }

  std::string Labels(const Targets& targets) const {
    std::vector<std::string> labels;
    for (const TargetId id : targets) labels.push_back(graph_[id].Label());
    return Join(labels, ", ");
  }

  const PackageGraph& packages_;
  const TargetGraph& graph_;
  Targets all_;
};

}  // namespace

bool NamesDevTarget(const PackageGraph& graph, const Goal& goal) {
  return std::ranges::any_of(graph.selected, [&](PackageId id) {
    const PackageManifest& package = *graph.packages[id].manifest;
    return std::ranges::any_of(package.targets, [&](const Target& target) {
      return IsDevOnly(target.kind) && HasName(package, target, goal.names);
    });
  });
}

bool HasSelectedTest(const PackageGraph& graph) {
  return std::ranges::any_of(graph.selected, [&](PackageId id) {
    return std::ranges::count(graph.packages[id].manifest->targets,
                              TargetKind::kTest, &Target::kind) > 0;
  });
}

absl::StatusOr<ChosenTargets> ChooseTargets(const Project& project,
                                            const TargetGraph& graph,
                                            const Goal& goal) {
  const Chooser chooser(project, graph);
  switch (goal.kind) {
    case Goal::Kind::kRun:
      return chooser.ForRun(goal);
    case Goal::Kind::kTest:
      return chooser.ForTest(goal);
    case Goal::Kind::kLint:
      return chooser.ForLint();
    case Goal::Kind::kInstall:
      if (goal.names.empty()) return chooser.ForInstall();
      break;
    case Goal::Kind::kBuild:
    case Goal::Kind::kCheck:
      break;
  }
  return goal.names.empty() ? chooser.ForBuild() : chooser.ForNames(goal.names);
}

}  // namespace cabin
