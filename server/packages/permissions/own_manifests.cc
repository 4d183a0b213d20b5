#include "server/packages/permissions/own_manifests.h"

#include <set>
#include <utility>

#include "server/project/envs/cell.h"
#include "server/project/envs/overlay.h"
#include "server/project/workspace/inheritance.h"
#include "server/project/workspace/path_dependency.h"

namespace cabin {
namespace {

class OwnManifestWalk {
 public:
  OwnManifestWalk(View& view, const PackageGraph& graph)
      : view_(view), graph_(graph) {
    for (const Package& package : graph.packages) {
      by_path_.emplace(package.manifest->path, package.manifest);
    }
  }

  void Add(const Workspace& workspace) {
    for (const Shared<PackageManifest>& member : workspace.members) {
      by_path_[member->path] = member;
    }
    std::set<Path> selected;
    for (const PackageId id : graph_.selected) selected.insert(PathOf(id));
    std::set<Path> reached = selected;
    for (const auto& [name, patch] : graph_.patches) {
      reached.insert(PathOf(graph_.ids_by_name.at(name)));
    }
    for (std::vector<Path> pending(reached.begin(), reached.end());
         !pending.empty();) {
      OwnManifest own = {by_path_.at(pending.back())};
      pending.pop_back();
      const bool has_tests = selected.contains(own.package->path);
      for (const Dependency& entry : own.package->dependencies) {
        if (!std::holds_alternative<PathSource>(entry.source) ||
            (entry.kind == DependencyKind::kDev && !has_tests)) {
          continue;
        }
        const absl::StatusOr<Path> path = Load(workspace, *own.package, entry);
        if (!path.ok()) continue;
        own.path_dependencies.emplace(&entry, *path);
        if (reached.insert(*path).second) pending.push_back(*path);
      }
      if (listed_.insert(own.package.get()).second) {
        manifests_.push_back(std::move(own));
      }
    }
  }

  std::vector<OwnManifest> Finish() && { return std::move(manifests_); }

 private:
  const Path& PathOf(PackageId id) const {
    return graph_.packages[id].manifest->path;
  }

  absl::StatusOr<Path> Load(const Workspace& workspace,
                            const PackageManifest& dependent,
                            const Dependency& entry) {
    CABIN_ASSIGN_OR_RETURN(
        const Shared<Manifest> manifest,
        ReadPathDependency(view_, entry, dependent.directory));
    if (!by_path_.contains(manifest->path)) {
      CABIN_ASSIGN_OR_RETURN(Shared<PackageManifest> package,
                             AdoptPackage(*manifest, *workspace.root));
      by_path_.emplace(manifest->path, std::move(package));
    }
    return manifest->path;
  }

  View& view_;
  const PackageGraph& graph_;
  // With the members of the latest workspace.
  std::map<Path, Shared<PackageManifest>> by_path_;
  std::set<const PackageManifest*> listed_;
  std::vector<OwnManifest> manifests_;
};

}  // namespace

std::vector<OwnManifest> OwnManifestsOf(View& view, const Project& project) {
  const Workspace& workspace = *project.workspace;
  OwnManifestWalk walk(view, project.graph);
  walk.Add(workspace);
  for (const std::vector<std::string>& cells : CellsByDependencies(workspace)) {
    const auto seen = WorkspaceInCell(workspace, cells.front());
    if (seen.ok()) walk.Add(*seen);
  }
  return std::move(walk).Finish();
}

}  // namespace cabin
