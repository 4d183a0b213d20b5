#include "server/project/features/feature_resolver.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "common/strings.h"
#include "common/suggest.h"
#include "server/project/features/ballot.h"
#include "server/project/features/choice.h"
#include "server/project/features/reach.h"

namespace cabin {
namespace {

absl::Status FeatureError(std::string message, const Location& where,
                          std::string help) {
  return InvalidInput({.code = "cabin::feature::error",
                       .message = std::move(message),
                       .where = where,
                       .help = std::move(help)});
}

// Works from lists instead of recursing, so that no chain is too long.
class FeatureResolver {
 public:
  FeatureResolver(const PackageGraph& graph, const FeatureRequest& request)
      : graph_(graph), request_(request) {}

  absl::StatusOr<ReachedFeatures> Resolve(const std::vector<PackageId>& roots) {
    for (const PackageId id : roots) Start(id);
    CABIN_RETURN_IF_ERROR(Spread());
    // An option may bring in choosers, but only for the packages below its own.
    // So dependents go first, and each package has heard all votes by its turn.
    while (!undecided_.empty()) {
      const PackageId next = undecided_.contains(roots.front())
                                 ? roots.front()
                                 : *undecided_.rbegin();
      undecided_.erase(next);
      CABIN_RETURN_IF_ERROR(DecideGroups(next));
      CABIN_RETURN_IF_ERROR(Spread());
    }
    CABIN_RETURN_IF_ERROR(CheckLateVotes());
    return std::move(enabled_);
  }

 private:
  const PackageManifest& ManifestOf(PackageId id) const {
    return *graph_.packages[id].manifest;
  }

  bool Counts(PackageId id, const Dependency& entry) const {
    return entry.kind == DependencyKind::kNormal || dependents_.at(id) == id;
  }

  void Reach(PackageId id, PackageId dependent) {
    if (!dependents_.emplace(id, dependent).second) return;
    enabled_.try_emplace(id);
    new_packages_.push_back(id);
    if (!request_.every_option && HasExclusiveGroups(graph_.packages[id])) {
      undecided_.insert(id);
    }
  }

  std::vector<PackageId> PathTo(PackageId id) const {
    std::vector<PackageId> path = {id};
    while (dependents_.at(path.back()) != path.back()) {
      path.push_back(dependents_.at(path.back()));
    }
    std::ranges::reverse(path);
    return path;
  }

  void Enable(PackageId id, std::string_view feature) {
    FeatureSet& features = enabled_[id].features;
    if (features.contains(feature)) return;
    features.emplace(feature);
    new_features_.emplace_back(id, feature);
  }

  // Nothing if `feature` is simply to be enabled.
  std::optional<Choice> AsVote(std::string_view feature) const {
    return request_.every_option ? std::nullopt : Choice::Parse(feature);
  }

  void Cast(PackageId id, const std::string& group, Vote vote) {
    ballots_.try_emplace({id, group}, Ballot{id, group})
        .first->second.votes.push_back(std::move(vote));
  }

  void Start(PackageId id) {
    const PackageManifest& package = ManifestOf(id);
    Reach(id, id);
    if (!request_.no_default_features) Enable(id, kDefaultFeature);
    for (const auto& [name, entries] : package.features) {
      if (IsChoice(name) ? request_.every_option && package.HasFeature(name)
                         : request_.all_features) {
        Enable(id, name);
      }
    }
    for (const std::string& name : request_.features) {
      if (!package.HasFeature(name)) continue;
      if (const std::optional<Choice> choice = AsVote(name)) {
        Cast(id, choice->group, {.option = choice->option});
      } else {
        Enable(id, name);
      }
    }
  }

  absl::Status Spread() {
    while (!new_packages_.empty() || !new_features_.empty()) {
      for (const PackageId id : std::exchange(new_packages_, {})) {
        CABIN_RETURN_IF_ERROR(FollowRequiredEdges(id));
      }
      for (const auto& [id, feature] : std::exchange(new_features_, {})) {
        CABIN_RETURN_IF_ERROR(ApplyFeature(id, feature));
      }
    }
    return absl::OkStatus();
  }

  absl::Status DecideGroups(PackageId id) {
    for (const ExclusiveGroup& group :
         ExclusiveGroups(ManifestOf(id).features)) {
      Choice choice = {group.name, group.default_option};
      if (const auto ballot = ballots_.find({id, group.name});
          ballot != ballots_.end()) {
        CABIN_ASSIGN_OR_RETURN(choice.option, Decide(graph_, ballot->second));
      }
      Enable(id, choice.ToString());
    }
    return absl::OkStatus();
  }

  // A dev-dependency can lead back to the root after its turn.
  absl::Status CheckLateVotes() const {
    for (const auto& [key, ballot] : ballots_) {
      CABIN_ASSIGN_OR_RETURN(const std::string option, Decide(graph_, ballot));
      const std::string feature = Choice{ballot.group, option}.ToString();
      if (enabled_.at(ballot.package).features.contains(feature)) continue;
      return FeatureError(Cat("\"", feature, "\" is requested of \"",
                              ManifestOf(ballot.package).name,
                              "\" only as a result of its own default options"),
                          ballot.votes.front().where,
                          Cat("pass `--features ", feature, '`'));
    }
    return absl::OkStatus();
  }

  absl::Status FollowRequiredEdges(PackageId id) {
    for (const PackageEdge& edge : graph_.packages[id].dependencies) {
      if (!edge.entry->optional && Counts(id, *edge.entry)) {
        CABIN_RETURN_IF_ERROR(Follow(id, edge));
      }
    }
    return absl::OkStatus();
  }

  absl::Status Follow(PackageId dependent, const PackageEdge& edge) {
    const Dependency& entry = *edge.entry;
    Reach(edge.package, dependent);
    if (entry.default_features) Enable(edge.package, kDefaultFeature);
    for (const std::string& feature : entry.features) {
      CABIN_RETURN_IF_ERROR(Request(dependent, edge, feature, entry.where));
    }
    if (request_.every_option) {
      for (const std::string& feature :
           DefaultChoices(ManifestOf(edge.package).features, entry.features)) {
        Enable(edge.package, feature);
      }
    }
    return absl::OkStatus();
  }

  absl::Status Request(PackageId dependent, const PackageEdge& edge,
                       std::string_view feature, const Location& where) {
    const PackageManifest& package = ManifestOf(edge.package);
    if (!package.HasFeature(feature)) {
      return FeatureError(
          Cat("feature \"", feature, "\" is requested of \"", package.name,
              "\", but the package does not declare that feature"),
          where, package.HelpForUnknownFeature(feature));
    }
    if (const std::optional<Choice> choice = AsVote(feature)) {
      Cast(edge.package, choice->group,
           {choice->option, PathTo(dependent), edge.entry, where});
    } else {
      Enable(edge.package, feature);
    }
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
                           FindNamed(package, feature, entry));
    if (!package.IsActive(*dependency) || !Counts(id, *dependency))
      return absl::OkStatus();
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
    if (newly_enabled) CABIN_RETURN_IF_ERROR(Follow(id, *edge));
    if (entry.kind == FeatureEntry::Kind::kDependency) return absl::OkStatus();
    return Request(id, *edge, entry.feature, entry.where);
  }

  static absl::StatusOr<const Dependency*> FindNamed(
      const Package& package, const std::string& feature,
      const FeatureEntry& entry) {
    for (const DependencyKind kind :
         {DependencyKind::kNormal, DependencyKind::kDev}) {
      if (const Dependency* found = package.manifest->FindDependency(
              entry.dependency, kind, *package.platform)) {
        return found;
      }
    }
    return FeatureError(
        Cat("feature \"", feature, "\" references unknown dependency \"",
            entry.dependency, '"'),
        entry.where,
        DidYouMean(entry.dependency, package.manifest->DependencyNames(),
                   "declare it under [dependencies]"));
  }

  const PackageGraph& graph_;
  const FeatureRequest& request_;
  ReachedFeatures enabled_;
  // Through which each package was first reached; a root has itself.
  absl::flat_hash_map<PackageId, PackageId> dependents_;
  std::vector<PackageId> new_packages_;
  std::vector<std::pair<PackageId, std::string>> new_features_;
  std::set<PackageId> undecided_;
  std::map<std::pair<PackageId, std::string>, Ballot> ballots_;
};

}  // namespace

absl::Status CheckRequestedNames(const PackageGraph& graph,
                                 const FeatureRequest& request) {
  if (graph.selected.empty()) return absl::OkStatus();
  for (const std::string& name : request.features) {
    if (std::ranges::any_of(graph.selected, [&](PackageId id) {
          return graph.packages[id].manifest->HasFeature(name);
        }))
      continue;
    const PackageManifest& first =
        *graph.packages[graph.selected.front()].manifest;
    const size_t others = graph.selected.size() - 1;
    return FeatureError(
        Cat("unknown feature \"", name, "\" for package \"", first.name, '"',
            others == 0 ? "" : Cat(" and ", Counted(others, "other"))),
        {}, first.HelpForUnknownFeature(name));
  }
  return absl::OkStatus();
}

absl::StatusOr<ReachedFeatures> ResolveFrom(const PackageGraph& graph,
                                            const std::vector<PackageId>& roots,
                                            const FeatureRequest& request) {
  return FeatureResolver(graph, request).Resolve(roots);
}

}  // namespace cabin
