#include "server/project/features/features.h"

#include "server/project/features/feature_resolver.h"
#include "server/project/features/reach.h"

namespace cabin {

absl::StatusOr<std::vector<EnabledFeatures>> ResolveFeatures(
    const PackageGraph& graph, const FeatureRequest& request) {
  CABIN_RETURN_IF_ERROR(CheckRequestedNames(graph, request));
  // Additive features come to the same union either way, so only the members
  // that choices concern need a pass of their own.
  const std::vector<bool> has_groups = WithinReach(graph, HasExclusiveGroups);
  std::vector<std::vector<PackageId>> passes(1);
  for (const PackageId id : graph.selected) {
    const bool alone = AnyInReach(graph, id, has_groups);
    (alone ? passes.emplace_back() : passes.front()).push_back(id);
  }

  std::vector<EnabledFeatures> all(graph.packages.size());
  for (const std::vector<PackageId>& roots : passes) {
    CABIN_ASSIGN_OR_RETURN(ReachedFeatures reached,
                           ResolveFrom(graph, roots, request));
    for (auto& [id, enabled] : reached) {
      all[id].features.merge(enabled.features);
      all[id].optional_dependencies.merge(enabled.optional_dependencies);
    }
  }
  return all;
}

std::vector<std::string> MissingFeatures(const TargetLists& target,
                                         const FeatureSet& enabled) {
  std::vector<std::string> missing = target.required_features;
  std::erase_if(
      missing, [&](const std::string& name) { return enabled.contains(name); });
  return missing;
}

}  // namespace cabin
