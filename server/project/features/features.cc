#include "server/project/features/features.h"

#include <utility>

#include "common/strings.h"
#include "common/suggest.h"

namespace cabin {
namespace {

absl::Status FeatureError(std::string message, const Location& where,
                          std::string help) {
  return InvalidInput({.code = "cabin::feature::error",
                       .message = std::move(message),
                       .where = where,
                       .help = std::move(help)});
}

// Works from two lists instead of recursing, so that no chain is too long.
class FeatureResolver {
 public:
  explicit FeatureResolver(const PackageGraph& graph)
      : graph_(graph),
        enabled_(graph.packages.size()),
        reached_(graph.packages.size()) {}

  absl::StatusOr<std::vector<EnabledFeatures>> Resolve(
      const FeatureRequest& request) {
    for (const PackageId id : graph_.selected) {
      CABIN_RETURN_IF_ERROR(Start(id, request));
    }
    while (!new_packages_.empty() || !new_features_.empty()) {
      for (const PackageId id : std::exchange(new_packages_, {})) {
        CABIN_RETURN_IF_ERROR(FollowRequiredEdges(id));
      }
      for (const auto& [id, feature] : std::exchange(new_features_, {})) {
        CABIN_RETURN_IF_ERROR(ApplyFeature(id, feature));
      }
    }
    return std::move(enabled_);
  }

 private:
  const PackageManifest& ManifestOf(PackageId id) const {
    return *graph_.packages[id].manifest;
  }

  void Reach(PackageId id) {
    if (!reached_[id]) new_packages_.push_back(id);
    reached_[id] = true;
  }

  void Enable(PackageId id, std::string_view feature) {
    if (enabled_[id].features.emplace(feature).second) {
      new_features_.emplace_back(id, feature);
    }
  }

  absl::Status Start(PackageId id, const FeatureRequest& request) {
    const PackageManifest& package = ManifestOf(id);
    Reach(id);
    if (!request.no_default_features) Enable(id, kDefaultFeature);
    if (request.all_features) {
      for (const auto& [name, entries] : package.features) Enable(id, name);
    }
    for (const std::string& name : request.features) {
      if (!package.HasFeature(name)) {
        return FeatureError(Cat("unknown feature \"", name, "\" for package \"",
                                package.name, '"'),
                            {}, package.HelpForUnknownFeature(name));
      }
      Enable(id, name);
    }
    return absl::OkStatus();
  }

  absl::Status FollowRequiredEdges(PackageId id) {
    for (const PackageEdge& edge : graph_.packages[id].dependencies) {
      if (!edge.entry->optional) CABIN_RETURN_IF_ERROR(Follow(edge));
    }
    return absl::OkStatus();
  }

  absl::Status Follow(const PackageEdge& edge) {
    Reach(edge.package);
    if (edge.entry->default_features) Enable(edge.package, kDefaultFeature);
    for (const std::string& feature : edge.entry->features) {
      CABIN_RETURN_IF_ERROR(Request(edge.package, feature, edge.entry->where));
    }
    return absl::OkStatus();
  }

  absl::Status Request(PackageId id, std::string_view feature,
                       const Location& where) {
    const PackageManifest& package = ManifestOf(id);
    if (!package.HasFeature(feature)) {
      return FeatureError(
          Cat("feature \"", feature, "\" is requested of \"", package.name,
              "\", but the package does not declare that feature"),
          where, package.HelpForUnknownFeature(feature));
    }
    Enable(id, feature);
    return absl::OkStatus();
  }

  absl::Status ApplyFeature(PackageId id, const std::string& feature) {
    const FeatureTable& table = ManifestOf(id).features;
    const auto found = table.find(feature);
    if (found == table.end()) return absl::OkStatus();
    for (const FeatureEntry& entry : found->second) {
      if (entry.kind == FeatureEntry::Kind::kFeature) {
        Enable(id, entry.feature);
      } else {
        CABIN_RETURN_IF_ERROR(ApplyToDependency(id, feature, entry));
      }
    }
    return absl::OkStatus();
  }

  absl::Status ApplyToDependency(PackageId id, const std::string& feature,
                                 const FeatureEntry& entry) {
    const Package& package = graph_.packages[id];
    CABIN_ASSIGN_OR_RETURN(const Dependency* dependency,
                           FindNamed(*package.manifest, feature, entry));
    if (!package.IsActive(*dependency)) return absl::OkStatus();
    if (entry.kind == FeatureEntry::Kind::kDependency &&
        !dependency->optional) {
      return FeatureError(Cat("feature \"", feature, "\" enables dependency \"",
                              dependency->name, "\", which is not optional"),
                          entry.where,
                          "set `optional = true` on it, or remove this entry");
    }
    const bool newly_enabled =
        dependency->optional &&
        enabled_[id].optional_dependencies.insert(dependency->name).second;

    const PackageEdge* edge =
        package.FindEdge(dependency->name, dependency->kind);
    if (edge == nullptr) return absl::OkStatus();
    if (newly_enabled) CABIN_RETURN_IF_ERROR(Follow(*edge));
    if (entry.kind == FeatureEntry::Kind::kDependency) return absl::OkStatus();
    return Request(edge->package, entry.feature, entry.where);
  }

  static absl::StatusOr<const Dependency*> FindNamed(
      const PackageManifest& package, const std::string& feature,
      const FeatureEntry& entry) {
    for (const DependencyKind kind :
         {DependencyKind::kNormal, DependencyKind::kDev}) {
      if (const Dependency* found =
              package.FindDependency(entry.dependency, kind)) {
        return found;
      }
    }
    return FeatureError(
        Cat("feature \"", feature, "\" references unknown dependency \"",
            entry.dependency, '"'),
        entry.where,
        DidYouMean(entry.dependency, package.DependencyNames(),
                   "declare it under [dependencies]"));
  }

  const PackageGraph& graph_;
  std::vector<EnabledFeatures> enabled_;
  std::vector<bool> reached_;
  std::vector<PackageId> new_packages_;
  std::vector<std::pair<PackageId, std::string>> new_features_;
};

}  // namespace

absl::StatusOr<std::vector<EnabledFeatures>> ResolveFeatures(
    const PackageGraph& graph, const FeatureRequest& request) {
  return FeatureResolver(graph).Resolve(request);
}

std::vector<std::string> MissingFeatures(const Target& target,
                                         const FeatureSet& enabled) {
  std::vector<std::string> missing = target.required_features;
  std::erase_if(
      missing, [&](const std::string& name) { return enabled.contains(name); });
  return missing;
}

}  // namespace cabin
