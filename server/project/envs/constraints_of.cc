#include "server/project/envs/constraints_of.h"

#include "common/release.h"
#include "common/strings.h"

namespace cabin {
namespace {

Version ThisRelease() {
  return Version::Parse(ReleaseVersion()).value_or(Version());
}

}  // namespace

Constraints ConstraintsOf(const Workspace& workspace, const EnvCell* cell) {
  Constraints constraints(cell != nullptr ? Cat('`', cell->name, '`')
                                          : "this project");
  const Manifest& root = *workspace.root;
  if (root.workspace && root.workspace->requirements) {
    constraints.Add(*root.workspace->requirements);
  }
  if (root.package && root.package->requirements) {
    constraints.Add(*root.package->requirements);
  }
  if (cell != nullptr) {
    for (const Requirements& layer : cell->layers) constraints.Add(layer);
  }
  return constraints;
}

std::vector<const PackageManifest*> PackagesInUse(const Project& project) {
  const PackageGraph& graph = project.graph;
  std::vector<bool> reached(graph.packages.size());
  std::vector<const PackageManifest*> packages;
  for (std::vector<PackageId> pending = graph.selected; !pending.empty();) {
    const PackageId id = pending.back();
    pending.pop_back();
    if (reached[id]) continue;
    reached[id] = true;
    packages.push_back(graph.packages[id].manifest.get());
    for (const PackageEdge& edge : graph.packages[id].dependencies) {
      if (project.Needs(id, *edge.entry)) pending.push_back(edge.package);
    }
  }
  return packages;
}

Constraints ConstraintsOf(const Project& project) {
  const Workspace& workspace = *project.workspace;
  Constraints constraints = ConstraintsOf(workspace, workspace.cell.get());
  for (const PackageManifest* package : PackagesInUse(project)) {
    if (package->requirements && package->path != workspace.root->path) {
      constraints.Add(*package->requirements);
    }
  }
  return constraints;
}

SupportedTools ToolsToSupport(const Workspace& workspace) {
  SupportedTools tools = ConstraintsOf(workspace, nullptr).Oldest();
  tools.cabins.push_back(ThisRelease());
  return tools;
}

absl::Status CheckThisRelease(const Constraints& constraints) {
  return constraints.CheckCabin(ThisRelease());
}

absl::Status RequireThisRelease(View& view, const ProjectOptions& options) {
  ProjectOptions local = options;
  local.supplier = nullptr;
  // What is wrong with the project is for the command itself to say.
  View quiet = view.Fork();
  const absl::StatusOr<Shared<Project>> project = LoadProject(quiet, local);
  return project.ok() ? CheckThisRelease(ConstraintsOf(**project))
                      : absl::OkStatus();
}

}  // namespace cabin
