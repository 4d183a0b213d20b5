#include "server/packages/permissions/locked_review.h"

#include <algorithm>
#include <utility>

#include "server/packages/permissions/package_scan.h"
#include "server/packages/sources/checksum.h"
#include "server/packages/sources/confinement.h"
#include "server/project/envs/cell.h"
#include "server/project/envs/overlay.h"

namespace cabin {
namespace {

bool Serves(const LockedPackage& locked, const Dependency& entry) {
  if (std::holds_alternative<GitSource>(entry.source))
    return locked.git.has_value();
  const auto* registry = std::get_if<RegistrySource>(&entry.source);
  return registry != nullptr && !locked.git &&
         registry->requirement.Spans(locked.version);
}

bool IsUsedInCell(const Lockfile& lockfile, const LockedPackage& locked,
                  const std::string& cell) {
  const auto names_cell = [&](const LockedPackage& each) {
    return std::ranges::binary_search(each.envs, cell);
  };
  if (!locked.envs.empty()) return names_cell(locked);
  const auto replaces_it = [&](const LockedPackage& other) {
    return names_cell(other) &&
           (!other.when ||
            (locked.when && other.when->ToString() == locked.when->ToString()));
  };
  return std::ranges::none_of(lockfile.Named(locked.name), replaces_it);
}

// The members as each cell with other dependencies has them.
std::vector<Shared<PackageManifest>> OverlaidMembers(
    const Workspace& workspace) {
  std::vector<Shared<PackageManifest>> members;
  for (const std::vector<std::string>& cells : CellsByDependencies(workspace)) {
    // A fault in one is for its own commands to report.
    if (const auto seen = WorkspaceInCell(workspace, cells.front());
        seen.ok()) {
      members.insert(members.end(), seen->members.begin(), seen->members.end());
    }
  }
  return members;
}

// The project's packages keep their indexes, and the locked ones follow.
class LockedReviewer {
 public:
  LockedReviewer(View& view, const Project& project, const Lockfile& lockfile,
                 const SourceCache& cache)
      : view_(view), project_(project), lockfile_(lockfile), cache_(cache) {}

  absl::StatusOr<LockedReview> Run() && {
    review_.graph = ReviewGraphOf(project_);
    // A lockfile does not say who needs them.
    for (const auto& [name, patch] : project_.graph.patches) {
      review_.graph.roots.push_back(project_.graph.ids_by_name.at(name));
    }
    for (const LockedPackage& locked : lockfile_.packages) AddNode(locked);
    for (PackageId id = 0; id < packages().size(); ++id) {
      std::erase_if(review_.graph.nodes[id].edges, [&](const auto& edge) {
        return packages()[edge.to].git.has_value();
      });
      AddEdges(id, *packages()[id].manifest);
    }
    review_.overlays = OverlaidMembers(*project_.workspace);
    for (const Shared<PackageManifest>& member : review_.overlays) {
      if (const auto id = project_.graph.Find(member->name))
        AddEdges(*id, *member);
    }
    for (const size_t node : review_.graph.ClosureOf(review_.graph.roots)) {
      if (!review_.graph.nodes[node].is_own) CABIN_RETURN_IF_ERROR(Scan(node));
    }
    return std::move(review_);
  }

 private:
  const std::vector<Package>& packages() const {
    return project_.graph.packages;
  }
  size_t NodeOf(const LockedPackage& locked) const {
    return packages().size() + (&locked - lockfile_.packages.data());
  }

  std::optional<PackageId> FindGitPackage(const LockedPackage& locked) const {
    const std::optional<PackageId> id = project_.graph.Find(locked.name);
    if (!locked.git || !id) return std::nullopt;
    // Whichever reference led to a commit, its files are the same.
    const std::optional<GitPin>& pin = packages()[*id].git;
    return pin && pin->commit == locked.git->commit ? id : std::nullopt;
  }

  void AddNode(const LockedPackage& locked) {
    ReviewGraph::Node node = {.name = locked.name,
                              .version = locked.version.ToString()};
    for (const std::string& name : locked.dependencies) {
      for (const LockedPackage& needed : lockfile_.Named(name)) {
        node.edges.push_back({.to = NodeOf(needed)});
      }
    }
    // A lockfile has no ports, so those of a git package come from the project.
    if (const std::optional<PackageId> id = FindGitPackage(locked)) {
      for (const ReviewGraph::Edge& edge : review_.graph.nodes[*id].edges) {
        if (packages()[edge.to].origin == Package::Origin::kPort) {
          node.edges.push_back(edge);
        }
      }
    }
    review_.graph.nodes.push_back(std::move(node));
  }

  void AddEdges(PackageId id, const PackageManifest& manifest) {
    ReviewGraph::Node& node = review_.graph.nodes[id];
    for (const Dependency& entry : manifest.dependencies) {
      const bool is_used =
          node.is_own ||
          (entry.kind == DependencyKind::kNormal && project_.Needs(id, entry));
      const bool has_edge = std::ranges::any_of(
          node.edges,
          [&](const auto& edge) { return edge.entry->where == entry.where; });
      if (!is_used || has_edge) continue;
      for (const LockedPackage& locked : lockfile_.Named(entry.name)) {
        if (Serves(locked, entry))
          node.edges.push_back({&entry, NodeOf(locked)});
      }
    }
  }

  // Null if its source is not at hand.
  Shared<PackageManifest> ManifestOf(const LockedPackage& locked) {
    if (locked.git) {
      const std::optional<PackageId> id = FindGitPackage(locked);
      return id ? packages()[*id].manifest : nullptr;
    }
    const std::optional<Digest> checksum = ParseChecksum(locked.checksum);
    const std::optional<Path> tree =
        checksum ? FindCachedTree(view_, cache_, *checksum) : std::nullopt;
    return tree ? ReadRegistryPackage(view_, *tree).value_or(nullptr) : nullptr;
  }

  absl::Status Scan(size_t node) {
    const LockedPackage* locked =
        node < packages().size()
            ? nullptr
            : &lockfile_.packages[node - packages().size()];
    const Shared<PackageManifest> manifest =
        locked == nullptr ? packages()[node].manifest : ManifestOf(*locked);
    if (manifest != nullptr) {
      review_.graph.nodes[node].directory = manifest->directory;
      CABIN_ASSIGN_OR_RETURN(review_.evidence[node],
                             SourceEvidence(view_, *manifest));
    } else if (locked != nullptr && locked->capabilities) {
      std::vector<Evidence>& evidence = review_.evidence[node];
      if (locked->capabilities->empty()) return absl::OkStatus();
      evidence.push_back({.capabilities = *locked->capabilities,
                          .origin = Evidence::Origin::kLockfile,
                          .what = "recorded in cabin.lock"});
    }
    return absl::OkStatus();
  }

  View& view_;
  const Project& project_;
  const Lockfile& lockfile_;
  const SourceCache& cache_;
  LockedReview review_;
};

}  // namespace

absl::StatusOr<LockedReview> ReviewLockfile(View& view, const Project& project,
                                            const Lockfile& lockfile,
                                            const SourceCache& cache) {
  return LockedReviewer(view, project, lockfile, cache).Run();
}

void NarrowToCell(const Project& project, const Lockfile& lockfile,
                  ReviewGraph& graph) {
  const std::vector<Package>& packages = project.graph.packages;
  for (PackageId id = 0; id < packages.size(); ++id) {
    std::erase_if(graph.nodes[id].edges, [&](const ReviewGraph::Edge& edge) {
      return std::ranges::count(packages[id].manifest->dependencies,
                                edge.entry->where, &Dependency::where) == 0;
    });
  }
  for (ReviewGraph::Node& node : graph.nodes) {
    std::erase_if(node.edges, [&](const ReviewGraph::Edge& edge) {
      return edge.to >= packages.size() &&
             !IsUsedInCell(lockfile,
                           lockfile.packages[edge.to - packages.size()],
                           project.workspace->cell->name);
    });
  }
}

}  // namespace cabin
