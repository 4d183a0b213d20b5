#include "server/project/features/reach.h"

#include <algorithm>

#include "server/project/features/choice.h"

namespace cabin {

bool HasExclusiveGroups(const Package& package) {
  return std::ranges::any_of(package.manifest->features, [](const auto& row) {
    return IsChoice(row.first);
  });
}

std::vector<bool> WithinReach(const PackageGraph& graph,
                              absl::FunctionRef<bool(const Package&)> test) {
  std::vector<bool> found(graph.packages.size());
  const auto leads_there = [&](const PackageEdge& edge) {
    return edge.entry->kind == DependencyKind::kNormal && found[edge.package];
  };
  for (PackageId id = 0; id < found.size(); ++id) {
    const Package& package = graph.packages[id];
    found[id] =
        test(package) || std::ranges::any_of(package.dependencies, leads_there);
  }
  return found;
}

bool AnyInReach(const PackageGraph& graph, PackageId member,
                const std::vector<bool>& within_reach) {
  return within_reach[member] ||
         std::ranges::any_of(graph.packages[member].dependencies,
                             [&](const PackageEdge& edge) {
                               return within_reach[edge.package];
                             });
}

}  // namespace cabin
