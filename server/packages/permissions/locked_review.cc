#include "server/packages/permissions/locked_review.h"

#include <algorithm>
#include <map>
#include <utility>

#include "server/packages/permissions/package_scan.h"
#include "server/packages/ports/ports.h"
#include "server/packages/sources/checksum.h"
#include "server/packages/sources/confinement.h"
#include "server/project/envs/cell.h"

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

bool HasEdgeFor(const ReviewGraph::Node& node, const Dependency& entry) {
  return std::ranges::any_of(node.edges, [&](const ReviewGraph::Edge& edge) {
    return edge.entry->where == entry.where;
  });
}

// Null unless `node` stands for an entry of the lockfile.
const LockedPackage* LockedAt(const Project& project, const Lockfile& lockfile,
                              size_t node) {
  const size_t first = project.graph.packages.size();
  return node >= first && node - first < lockfile.packages.size()
             ? &lockfile.packages[node - first]
             : nullptr;
}

// The project's packages keep their indexes. The locked ones follow, and then
// the path packages and ports that only another cell or platform has.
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
    AddOtherCellsAndPlatforms();
    for (const size_t node : review_.graph.ClosureOf(review_.graph.roots)) {
      CABIN_RETURN_IF_ERROR(view_.request().cancellation->Check());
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

  void AddEdges(size_t id, const PackageManifest& manifest) {
    ReviewGraph::Node& node = review_.graph.nodes[id];
    for (const Dependency& entry : manifest.dependencies) {
      const bool is_used =
          node.is_own ||
          (entry.kind == DependencyKind::kNormal && project_.Needs(id, entry));
      // The pin of a patched package is kept, but not used.
      if (!is_used || HasEdgeFor(node, entry) ||
          project_.graph.patches.contains(entry.name)) {
        continue;
      }
      for (const LockedPackage& locked : lockfile_.Named(entry.name)) {
        if (Serves(locked, entry))
          node.edges.push_back({&entry, NodeOf(locked)});
      }
    }
  }

  size_t AddNodeFor(const std::string& name, const Version& version) {
    review_.graph.nodes.push_back(
        {.name = name, .version = version.ToString()});
    return review_.graph.nodes.size() - 1;
  }

  void AddOtherCellsAndPlatforms() {
    review_.manifests = OwnManifestsOf(view_, project_);
    std::map<Path, size_t> nodes;
    for (PackageId id = 0; id < packages().size(); ++id) {
      nodes.emplace(packages()[id].manifest->path, id);
    }
    for (const auto& [package, paths] : review_.manifests) {
      const auto [node, is_new] = nodes.try_emplace(package->path);
      if (is_new) node->second = AddNodeFor(package->name, package->version);
      review_.graph.nodes[node->second].is_own = true;
    }
    for (const auto& [package, paths] : review_.manifests) {
      const size_t node = nodes.at(package->path);
      AddEdges(node, *package);
      for (const Dependency& entry : package->dependencies) {
        const bool is_tested =
            node < packages().size() && packages()[node].selected;
        if (HasEdgeFor(review_.graph.nodes[node], entry) ||
            (entry.kind == DependencyKind::kDev && !is_tested &&
             !paths.contains(&entry))) {
          continue;
        }
        const std::optional<size_t> to = paths.contains(&entry)
                                             ? nodes.at(paths.at(&entry))
                                             : PortNode(*package, entry);
        if (to) review_.graph.nodes[node].edges.push_back({&entry, *to});
      }
    }
  }

  // Nothing unless `entry` is for a port. One that the project has not prepared
  // stays unscanned.
  std::optional<size_t> PortNode(const PackageManifest& dependent,
                                 const Dependency& entry) {
    if (!std::holds_alternative<BundledPortSource>(entry.source) &&
        !std::holds_alternative<PortDirectorySource>(entry.source)) {
      return std::nullopt;
    }
    const auto recipe = FindPort(view_, entry, dependent.directory);
    if (!recipe.ok()) return std::nullopt;
    const PortRecipe& port = **recipe;
    if (const std::optional<PackageId> id = project_.graph.Find(port.name);
        id && packages()[*id].origin == Package::Origin::kPort &&
        packages()[*id].manifest->version == port.version) {
      return id;
    }
    const size_t node = AddNodeFor(port.name, port.version);
    if (!port.directory) review_.graph.nodes[node].reviewed = port.capabilities;
    return node;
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
    const LockedPackage* locked = LockedAt(project_, lockfile_, node);
    if (locked == nullptr && node >= packages().size()) return absl::OkStatus();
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
      const LockedPackage* locked = LockedAt(project, lockfile, edge.to);
      return locked != nullptr &&
             !IsUsedInCell(lockfile, *locked, project.workspace->cell->name);
    });
  }
}

}  // namespace cabin
