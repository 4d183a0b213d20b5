#include "server/build/plan/program_deps.h"

#include <string>

#include "absl/container/flat_hash_set.h"
#include "common/strings.h"
#include "server/project/idle/idle_warning.h"

namespace cabin {
namespace {

// A test or an example needs its package's dev-dependencies, which are sure to
// be loaded only for another of that package.
bool IsBuiltFor(const TargetNode& program, const TargetNode& user) {
  if (IsLibrary(program.target->kind) || IsLibrary(user.target->kind))
    return false;
  return !IsDevOnly(program.target->kind) ||
         (IsDevOnly(user.target->kind) && user.package == program.package);
}

// The library of a dependency that `name` would mean, were it not a target's.
const Target* LibraryHiddenBy(const PackageGraph& graph, const TargetNode& user,
                              const std::string& name) {
  const Package& own = graph.packages[user.package];
  const PackageEdge* edge = own.FindEdge(name, DependencyKind::kNormal);
  if (edge == nullptr && IsDevOnly(user.target->kind))
    edge = own.FindEdge(name, DependencyKind::kDev);
  if (edge == nullptr) return nullptr;
  const Target* library = nullptr;
  for (const Target& target : graph.packages[edge->package].manifest->targets) {
    if (IsLibrary(target.kind) && (library == nullptr || target.name == name))
      library = &target;
  }
  return library;
}

void WarnOfProgram(View& view, const BuildSetup& setup, const TargetNode& user,
                   const TargetEdge& edge) {
  const TargetNode& program = setup.targets[edge.target];
  const std::string& name = edge.reference->name;
  const bool is_built = IsBuiltFor(program, user);
  if (const Target* hidden =
          LibraryHiddenBy(setup.project->graph, user, name)) {
    view.Report(IdleWarning(
        Cat('`', name, "` in the `deps` of `", user.Label(),
            "` names the program `", program.Label(),
            "`, not the library of the dependency `", name, '`'),
        edge.reference->where,
        Cat("write `", name, ':', hidden->name, "` for the library",
            is_built ? Cat(", or `", program.Label(), "` for the program")
                     : "")));
  } else if (!is_built) {
    view.Report(IdleWarning(
        Cat("the ", TargetKindName(program.target->kind), " `", program.Label(),
            "` is neither built nor linked for `", user.Label(), '`'),
        edge.reference->where,
        IsDevOnly(program.target->kind)
            ? "only a test or an example of its own package can need it; name "
              "the libraries that it uses instead"
            : "name it in the `deps` of the test or program that runs it, or "
              "as the `tool` of a step"));
  }
}

}  // namespace

std::vector<TargetId> ProgramsNeededBy(const TargetGraph& graph,
                                       const std::vector<TargetId>& chosen) {
  absl::flat_hash_set<TargetId> seen(chosen.begin(), chosen.end());
  std::vector<TargetId> needed;
  for (std::vector<TargetId> users = chosen; !users.empty();) {
    const TargetNode& user = graph[users.back()];
    users.pop_back();
    for (const TargetEdge& edge : user.deps) {
      if (IsBuiltFor(graph[edge.target], user) &&
          seen.insert(edge.target).second) {
        needed.push_back(edge.target);
        users.push_back(edge.target);
      }
    }
  }
  return needed;
}

Environment ProgramVariablesOf(const TargetGraph& graph,
                               const PlannedActions& actions, TargetId user) {
  Environment variables;
  for (const TargetId id : ProgramsNeededBy(graph, {user})) {
    if (const std::optional<ActionId> link = actions.targets[id].output) {
      // A shell would drop a name with either.
      const std::string name =
          ReplaceAll(ReplaceAll(graph[id].target->name, "-", "_"), ".", "_");
      variables.emplace(Cat("CABIN_BIN_EXE_", name),
                        actions.graph.action(*link).output);
    }
  }
  return variables;
}

void WarnOfProgramsInDeps(View& view, const BuildSetup& setup) {
  for (const PackageId package : setup.project->graph.selected) {
    for (const TargetId id : setup.targets.TargetsOf(package)) {
      for (const TargetEdge& edge : setup.targets[id].deps) {
        // One that names itself is a cycle, which is an error.
        if (edge.target != id &&
            !IsLibrary(setup.targets[edge.target].target->kind)) {
          WarnOfProgram(view, setup, setup.targets[id], edge);
        }
      }
    }
  }
}

}  // namespace cabin
