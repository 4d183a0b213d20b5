#include "server/packages/universe/demands.h"

#include <algorithm>
#include <deque>
#include <memory>
#include <optional>
#include <utility>

#include "common/suggest.h"
#include "server/packages/git/git_package.h"
#include "server/packages/ports/ports.h"
#include "server/packages/supply/needs.h"
#include "server/project/features/overrides.h"
#include "server/project/manifest/parse.h"
#include "server/project/workspace/inheritance.h"
#include "server/project/workspace/path_dependency.h"

namespace cabin {
namespace {

using Origin = Package::Origin;

ChoiceOverrides ChoicesOfEveryMember(const Workspace& workspace,
                                     const Platform& platform) {
  PackageGraph members;
  for (const Shared<PackageManifest>& member : workspace.members) {
    members.selected.push_back(members.packages.size());
    members.packages.push_back({.manifest = member, .platform = &platform});
  }
  return CommonChoices(members);
}

class Gathering {
 public:
  Gathering(View& view, const DemandSources& sources, const Platform& platform,
            ConditionLog& conditions)
      : view_(view),
        sources_(sources),
        platform_(platform),
        conditions_(conditions) {
    demands_.overrides = ChoicesOfEveryMember(sources.workspace, platform);
  }

  Demands Run() && {
    for (const Shared<PackageManifest>& member : sources_.workspace.members) {
      Reach({.manifest = member, .origin = Origin::kMember})
          .features.Add({KeysOf(member->features)});
    }
    for (const auto& [name, patch] : sources_.graph.patches) ReachPatch(name);
    while (!pending_.empty()) {
      for (Node* node : std::exchange(pending_, {})) Follow(*node);
    }
    for (const Node& node : nodes_) Collect(node);
    return std::move(demands_);
  }

 private:
  struct Node {
    Package package;
    FeatureUse features;

    bool is_member() const { return package.origin == Origin::kMember; }
  };

  // A package that has been reached before keeps its origin.
  Node& Reach(const Package& package) {
    Node*& node = by_identity_[{package.manifest->path, package.git}];
    if (node == nullptr) {
      FeatureUse features(package.manifest->features,
                          OverridesFor(demands_.overrides, package.name()));
      node = &nodes_.emplace_back(Node{package, std::move(features)});
      pending_.push_back(node);
    }
    return *node;
  }

  Node& ReachPatch(const std::string& name) {
    const PackageGraph& graph = sources_.graph;
    return Reach({.manifest = graph.packages[*graph.Find(name)].manifest,
                  .origin = Origin::kPatch});
  }

  bool IsActive(const Node& node, const Dependency& entry) {
    return (entry.kind == DependencyKind::kNormal || node.is_member()) &&
           conditions_.Holds(entry.condition, platform_);
  }

  bool IsPatched(const Dependency& entry) const {
    return (std::holds_alternative<RegistrySource>(entry.source) ||
            std::holds_alternative<GitSource>(entry.source)) &&
           sources_.graph.patches.contains(entry.name);
  }

  void Follow(const Node& node) {
    for (const Dependency& entry : node.package.manifest->dependencies) {
      if (!IsActive(node, entry)) continue;
      auto asks = node.features.AsksOf(entry);
      // A graph has its path dependencies even while they are off.
      if (asks.empty() && !std::holds_alternative<PathSource>(entry.source)) {
        continue;
      }
      const auto [known, is_new] = providers_.try_emplace({&node, &entry});
      if (is_new) known->second = ProviderOf(node, entry);
      Node* provider = known->second;
      if (provider == nullptr) continue;
      for (std::vector<std::string>& features : asks) {
        if (provider->features.Add({std::move(features), node.is_member()})) {
          pending_.push_back(provider);
        }
      }
    }
  }

  // Null for a registry package, and for one that cannot be read.
  Node* ProviderOf(const Node& dependent, const Dependency& entry) {
    if (IsPatched(entry)) return &ReachPatch(entry.name);
    if (std::holds_alternative<RegistrySource>(entry.source)) return nullptr;
    const Path& directory = dependent.package.manifest->directory;
    Shortfall shortfall = {.name = entry.name};
    absl::StatusOr<Package> package;
    if (const auto* git = std::get_if<GitSource>(&entry.source)) {
      shortfall.wanted = *git;
      package = LoadGit(entry, *git);
    } else if (!std::holds_alternative<PathSource>(entry.source)) {
      package = LoadPort(entry, directory);
    } else if (dependent.package.origin == Origin::kPort) {
      return nullptr;  // It is inside the port's archive.
    } else {
      package = LoadPath(entry, directory);
    }
    if (package.ok()) return &Reach(*package);
    shortfall.cause = package.status();
    demands_.shortfalls.push_back(std::move(shortfall));
    return nullptr;
  }

  absl::StatusOr<Package> LoadPath(const Dependency& entry,
                                   const Path& directory) {
    CABIN_ASSIGN_OR_RETURN(const Shared<Manifest> manifest,
                           ReadPathDependency(view_, entry, directory));
    const auto known = by_identity_.find({manifest->path, std::nullopt});
    if (known != by_identity_.end()) return known->second->package;
    Package package;
    CABIN_ASSIGN_OR_RETURN(package.manifest,
                           AdoptPackage(*manifest, *sources_.workspace.root));
    return package;
  }

  absl::StatusOr<Package> LoadPort(const Dependency& entry,
                                   const Path& directory) {
    CABIN_ASSIGN_OR_RETURN(const Shared<PortRecipe> recipe,
                           FindPort(view_, entry, directory));
    CABIN_ASSIGN_OR_RETURN(
        const Manifest overlay,
        ParseManifest(recipe->overlay_path, recipe->overlay));
    const auto manifest = std::make_shared<PackageManifest>(*overlay.package);
    manifest->directory = recipe->directory.value_or(directory);
    return Package{.manifest = manifest, .origin = Origin::kPort};
  }

  absl::StatusOr<Package> LoadGit(const Dependency& entry,
                                  const GitSource& source) {
    const GitSource& settled =
        git_sources_.emplace(entry.name, Favored(entry.name).value_or(source))
            .first->second;
    if (settled != source) return ConflictingGitSource(entry, settled);
    return sources_.find_git(entry);
  }

  std::optional<GitSource> Favored(const std::string& name) const {
    if (!sources_.favors_graph) return std::nullopt;
    const std::optional<PackageId> id = sources_.graph.Find(name);
    if (!id || !sources_.graph.packages[*id].git) return std::nullopt;
    return sources_.graph.packages[*id].git->source;
  }

  void Collect(const Node& node) {
    const Package& package = node.package;
    for (const Dependency& entry : package.manifest->dependencies) {
      std::optional<IndexDependency> dependency = AsIndexDependency(entry);
      if (!dependency || IsPatched(entry) || !IsActive(node, entry)) continue;
      dependency->default_features = false;
      for (std::vector<std::string>& features : node.features.AsksOf(entry)) {
        dependency->features = std::move(features);
        demands_.roots.push_back({*dependency, package.name(), entry.where});
      }
    }
    if (package.git) {
      demands_.git.emplace(package.name(), GitDemand{package, node.features});
    }
    if (!package.is_third_party()) CollectStandards(node);
  }

  void CollectStandards(const Node& node) {
    FeatureUse defaults(node.package.manifest->features);
    defaults.Add({{std::string(kDefaultFeature)}});
    LowerStandards(
        {.manifest = node.package.manifest, .selected = node.is_member()},
        (node.is_member() ? defaults : node.features).enabled(),
        demands_.standards);
  }

  View& view_;
  const DemandSources& sources_;
  const Platform& platform_;
  ConditionLog& conditions_;
  std::deque<Node> nodes_;  // In an order that no machine has a say in.
  std::map<std::pair<Path, std::optional<GitPin>>, Node*> by_identity_;
  std::map<std::pair<const Node*, const Dependency*>, Node*> providers_;
  std::map<std::string, GitSource> git_sources_;
  std::vector<Node*> pending_;
  Demands demands_;
};

}  // namespace

std::vector<std::string> OverridesFor(const ChoiceOverrides& overrides,
                                      const std::string& package) {
  const auto found = overrides.find(package);
  return found == overrides.end() ? std::vector<std::string>() : found->second;
}

Demands GatherDemands(View& view, const DemandSources& sources,
                      const Platform& platform, ConditionLog& conditions) {
  return Gathering(view, sources, platform, conditions).Run();
}

}  // namespace cabin
