#include "server/build/plan/step_confinement.h"

#include <optional>
#include <set>
#include <utility>

#include "common/strings.h"
#include "server/build/graph/step_command.h"
#include "server/build/plan/layout.h"
#include "server/project/workspace/grants.h"

namespace cabin {
namespace {

// What all the strangers that have a hand in the step may do, if there are any.
std::optional<CapabilitySet> CommonGrant(const BuildSetup& setup,
                                         const std::vector<bool>& own,
                                         const StepNode& node) {
  std::vector<PackageId> authors = {node.package};
  for (const StepProgram& program : node.programs) {
    if (program.target)
      authors.push_back(setup.targets[*program.target].package);
  }
  std::optional<CapabilitySet> common;
  for (const PackageId author : authors) {
    if (own[author]) continue;
    const CapabilitySet granted = GrantedTo(setup.project->graph, author);
    common = common ? *common - (*common - granted) : granted;
  }
  return common;
}

// Whatever a step names is shown to it, so a stranger's may name little.
absl::Status CheckStrangersStep(View& view, const PackageManifest& package,
                                const StepNode& node, CapabilitySet granted) {
  std::vector<Path> named(node.files.begin(), node.files.end());
  for (const StepProgram& program : node.programs) {
    if (Contains(program.reference.name, "/")) named.push_back(program.path);
  }
  for (const Path& path : named) {
    if (IsWithinReach(view, package, path)) continue;
    return StepError(
        "outside_package",
        Cat("step `", node.label, "` names `", path,
            "`, which is outside its package"),
        node.step->where,
        "use another version of it, or a local copy under [patch]");
  }
  if (node.step->passed_variables.empty() ||
      granted.Contains(Capability::kEnv)) {
    return absl::OkStatus();
  }
  const auto& [name, where] = node.step->passed_variables.front();
  return FailedPrecondition(
      {.code = "cabin::permissions::denied",
       .message = Cat("step `", node.label,
                      "` needs `env`, to read the variable ", name),
       .where = where,
       .help =
           Cat("if you trust it, run `cabin allow ", package.name, " env`")});
}

std::vector<Path> ReadablePaths(View& view, const BuildSetup& setup,
                                const StepNode& node) {
  std::set<Path> paths;
  const auto show = [&](const Path& path) {
    for (const Path& spelling :
         {path.lexically_normal(), view.RealPath(path).value_or(path)}) {
      if (!IsSystemPath(spelling.native()) &&
          !PathBelow(spelling.native(), node.recipe.directory.native())) {
        paths.insert(spelling);
      }
    }
  };
  for (const std::string& file : node.files) show(file);
  for (const StepProgram& program : node.programs) {
    if (!program.target) show(program.path);
  }
  for (const auto& earlier : node.earlier) paths.insert(earlier->recipe.out);
  for (const TargetId id : TargetsRunBy(setup.targets, node)) {
    paths.insert(PackageOutputDirectory(
        setup.WorkDirectory(),
        setup.project->graph.packages[setup.targets[id].package].OutputName()));
  }
  return {paths.begin(), paths.end()};
}

void Widen(View& view, CapabilitySet granted, Sandbox& sandbox) {
  if (granted.Contains(Capability::kNet)) {
    sandbox.network = view.RequestPolicy().offline
                          ? Sandbox::Network::kSuspended
                          : Sandbox::Network::kOpen;
  }
  const bool writes = granted.Contains(Capability::kWrite);
  if (!writes && !granted.Contains(Capability::kRead)) return;
  const Path home = view.Variable("HOME").value_or("");
  if (home.is_absolute() && view.Kind(home) == FileKind::kDirectory &&
      view.RealPath(home) != Path("/")) {
    sandbox.home = writes ? Sandbox::Home::kWritable : Sandbox::Home::kReadable;
    sandbox.home_directory = home;
  }
}

}  // namespace

absl::Status ConfineStep(View& view, const BuildSetup& setup,
                         const std::vector<bool>& own, StepNode& node) {
  const std::optional<CapabilitySet> granted = CommonGrant(setup, own, node);
  for (const StepProgram& program : node.programs) {
    const bool is_on_path =
        !program.target && !Contains(program.reference.name, "/");
    if (!granted || is_on_path) {
      node.recipe.trusted_programs.push_back(program.path);
    }
  }
  if (!granted) return absl::OkStatus();
  if (!own[node.package]) {
    CABIN_RETURN_IF_ERROR(CheckStrangersStep(
        view, *setup.project->graph.packages[node.package].manifest, node,
        *granted));
  }

  std::optional<Path> bubblewrap = view.FindProgram("bwrap");
  if (!bubblewrap) {
    return StepError(
        "cannot_confine",
        Cat("refusing to run step `", node.label,
            "`: it is third-party code, and `bwrap` is not there to confine "
            "it"),
        node.step->where,
        "install bubblewrap, or make the package your own with a local copy "
        "under [patch]");
  }
  Sandbox sandbox = {.bubblewrap = *std::move(bubblewrap),
                     .readable = ReadablePaths(view, setup, node)};
  Widen(view, *granted, sandbox);
  node.recipe.sandbox = std::move(sandbox);
  return absl::OkStatus();
}

bool IsWithinReach(View& view, const PackageManifest& package,
                   const Path& path) {
  const auto is_shown = [&](const Path& spelling) {
    return IsSystemPath(spelling.native()) ||
           PathBelow(spelling.native(), package.directory.native());
  };
  const std::optional<Path> real = view.RealPath(path);
  return real && is_shown(*real) && is_shown(path.lexically_normal());
}

}  // namespace cabin
