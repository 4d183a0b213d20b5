#include "server/project/workspace/package_graph.h"

#include <algorithm>

#include "common/reachable.h"
#include "common/strings.h"
#include "common/topological_order.h"
#include "server/project/workspace/graph_limits.h"
#include "server/project/workspace/inheritance.h"
#include "server/project/workspace/path_dependency.h"

namespace cabin {
namespace {

bool Serves(const Package& remote, const Dependency& entry) {
  if (const auto* git = std::get_if<GitSource>(&entry.source)) {
    return remote.git && remote.git->source == *git;
  }
  const auto* registry = std::get_if<RegistrySource>(&entry.source);
  if (registry == nullptr) return remote.origin == Package::Origin::kPort;
  return remote.origin == Package::Origin::kRegistry &&
         registry->requirement.Spans(remote.manifest->version);
}

// Gathers packages in the order in which they are met.
class GraphLoader {
 public:
  GraphLoader(View& view, const Manifest& root, const RemotePackages& remote,
              const Platform& platform, PackageGraph& graph)
      : view_(view),
        root_(root),
        remote_(remote),
        platform_(platform),
        graph_(graph) {}

  PackageId Add(Shared<PackageManifest> manifest, Package::Origin origin) {
    const PackageId id = graph_.packages.size();
    graph_.ids_by_name.emplace(manifest->name, id);
    graph_.packages.push_back({.manifest = std::move(manifest),
                               .origin = origin,
                               .platform = &platform_});
    return id;
  }

  // A package that is already there keeps its origin.
  absl::StatusOr<PackageId> FindOrAdd(const Manifest& manifest,
                                      Package::Origin origin) {
    if (const std::optional<PackageId> id =
            graph_.Find(manifest.package->name)) {
      const PackageManifest& known = *graph_.packages[*id].manifest;
      if (known.path == manifest.path) return *id;
      return DuplicatePackage(known, *manifest.package);
    }
    CABIN_ASSIGN_OR_RETURN(Shared<PackageManifest> package,
                           AdoptPackage(manifest, root_));
    return Add(std::move(package), origin);
  }

  // May add packages, so it holds no reference into the list.
  absl::Status AddEdges(PackageId id) {
    const PackageManifest& manifest = *graph_.packages[id].manifest;
    for (const Dependency& entry : manifest.dependencies) {
      if (!graph_.packages[id].IsActive(entry)) continue;
      CABIN_ASSIGN_OR_RETURN(const std::optional<PackageId> provider,
                             FindProvider(manifest, entry));
      if (provider) {
        graph_.packages[id].dependencies.push_back({&entry, *provider});
      } else {
        graph_.packages[id].remote_dependencies.push_back(&entry);
      }
    }
    return absl::OkStatus();
  }

 private:
  absl::StatusOr<std::optional<PackageId>> FindProvider(
      const PackageManifest& dependent, const Dependency& entry) {
    if (std::holds_alternative<PathSource>(entry.source)) {
      CABIN_ASSIGN_OR_RETURN(
          const Shared<Manifest> manifest,
          ReadPathDependency(view_, entry, dependent.directory));
      CABIN_ASSIGN_OR_RETURN(const PackageId id,
                             FindOrAdd(*manifest, Package::Origin::kPath));
      return id;
    }
    const auto* registry = std::get_if<RegistrySource>(&entry.source);
    const bool is_git = std::holds_alternative<GitSource>(entry.source);
    if ((registry == nullptr && !is_git) ||
        !graph_.patches.contains(entry.name)) {
      return FindOrAddRemote(entry);
    }
    const PackageId patch = graph_.ids_by_name.at(entry.name);
    if (is_git) return patch;
    CABIN_RETURN_IF_ERROR(CheckPatchVersion(*graph_.packages[patch].manifest,
                                            entry, registry->requirement));
    return patch;
  }

  absl::StatusOr<std::optional<PackageId>> FindOrAddRemote(
      const Dependency& entry) {
    const auto found = remote_.find(entry.name);
    if (found == remote_.end() || !Serves(found->second, entry)) {
      return std::nullopt;
    }
    const Package& package = found->second;
    if (const std::optional<PackageId> id = graph_.Find(entry.name)) {
      const Shared<PackageManifest>& known = graph_.packages[*id].manifest;
      if (known == package.manifest) return id;
      return DuplicatePackage(*package.manifest, *known);
    }
    const PackageId id = Add(package.manifest, package.origin);
    graph_.packages[id].reviewed = package.reviewed;
    graph_.packages[id].git = package.git;
    graph_.packages[id].git_tree = package.git_tree;
    graph_.packages[id].checksum = package.checksum;
    return id;
  }

  View& view_;
  const Manifest& root_;
  const RemotePackages& remote_;
  const Platform& platform_;
  PackageGraph& graph_;
};

absl::Status CycleError(const PackageGraph& graph,
                        const std::vector<PackageId>& cycle) {
  std::vector<std::string_view> names;
  names.reserve(cycle.size());
  for (const PackageId id : cycle) names.push_back(graph.packages[id].name());
  const Package& last = graph.packages[cycle[cycle.size() - 2]];
  return InvalidInput(
      {.code = "cabin::workspace::dependency_cycle",
       .message =
           Cat("package dependency cycle detected: ", Join(names, " -> ")),
       .where =
           last.FindEdge(names.back(), DependencyKind::kNormal)->entry->where,
       .help = "move what they share into a package of its own; what only "
               "tests need can be a dev-dependency"});
}

absl::Status PutDependenciesFirst(PackageGraph& graph) {
  std::vector<std::vector<PackageId>> edges;
  for (const Package& package : graph.packages) {
    std::vector<PackageId>& needs = edges.emplace_back();
    for (const PackageEdge& edge : package.dependencies) {
      if (edge.entry->kind == DependencyKind::kNormal) {
        needs.push_back(edge.package);
      }
    }
  }
  const TopologicalOrder order = SortTopologically(edges);
  if (!order.cycle.empty()) return CycleError(graph, order.cycle);

  std::vector<Package> sorted;
  std::vector<PackageId> new_ids(order.nodes.size());
  for (const PackageId id : order.nodes) {
    new_ids[id] = sorted.size();
    sorted.push_back(std::move(graph.packages[id]));
  }
  graph.packages = std::move(sorted);
  for (Package& package : graph.packages) {
    for (PackageEdge& edge : package.dependencies) {
      edge.package = new_ids[edge.package];
    }
  }
  for (PackageId& id : graph.selected) id = new_ids[id];
  for (auto& [name, id] : graph.ids_by_name) id = new_ids[id];
  return absl::OkStatus();
}

}  // namespace

const PackageEdge* Package::FindEdge(std::string_view name,
                                     DependencyKind kind) const {
  const auto key = [](const PackageEdge& edge) {
    return edge.entry->sort_key();
  };
  const DependencyEntry::SortKey wanted(kind, name);
  const auto found = std::ranges::lower_bound(dependencies, wanted, {}, key);
  if (found == dependencies.end() || key(*found) != wanted) return nullptr;
  return &*found;
}

std::optional<PackageId> PackageGraph::Find(std::string_view name) const {
  const auto found = ids_by_name.find(AbslView(name));
  if (found == ids_by_name.end()) return std::nullopt;
  return found->second;
}

std::vector<PackageId> PackageGraph::ClosureOf(
    const std::vector<PackageId>& starts) const {
  std::vector<PackageId> closure = Reachable(
      packages, starts, &Package::dependencies, &PackageEdge::package);
  std::ranges::sort(closure);
  return closure;
}

absl::StatusOr<PackageGraph> LoadPackageGraph(
    View& view, const Workspace& workspace,
    const std::vector<Shared<PackageManifest>>& selected, Patches patches,
    DevDependencies dev_dependencies, const RemotePackages& remote,
    const Platform& platform) {
  PackageGraph graph{.patches = std::move(patches)};
  GraphLoader loader(view, *workspace.root, remote, platform, graph);
  for (const Shared<PackageManifest>& member : workspace.members) {
    loader.Add(member, Package::Origin::kMember);
  }
  for (const Shared<PackageManifest>& member : selected) {
    const PackageId id = graph.ids_by_name.at(member->name);
    graph.selected.push_back(id);
    graph.packages[id].selected = true;
    graph.packages[id].dev_dependencies_active =
        dev_dependencies == DevDependencies::kActive;
  }
  for (const auto& [name, patch] : graph.patches) {
    CABIN_ASSIGN_OR_RETURN(const Shared<Manifest> manifest,
                           ReadPatch(view, name, patch));
    CABIN_RETURN_IF_ERROR(
        loader.FindOrAdd(*manifest, Package::Origin::kPatch).status());
  }
  for (PackageId id = 0; id < graph.packages.size(); ++id) {
    CABIN_RETURN_IF_ERROR(loader.AddEdges(id));
  }
  CABIN_RETURN_IF_ERROR(PutDependenciesFirst(graph));
  CABIN_RETURN_IF_ERROR(CheckGraphLimits(graph));
  return graph;
}

}  // namespace cabin
