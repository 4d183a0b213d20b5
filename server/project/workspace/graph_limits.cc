#include "server/project/workspace/graph_limits.h"

#include <algorithm>
#include <optional>

#include "common/strings.h"

namespace cabin {
namespace {

constexpr size_t kDeepestDependency = 2048;
constexpr size_t kMostReached = 10'000'000;

absl::Status CheckDepth(const PackageGraph& graph) {
  std::vector<size_t> depths(graph.packages.size());
  for (PackageId id = 0; id < depths.size(); ++id) {
    const Package& package = graph.packages[id];
    for (const auto& [entry, dependency] : package.dependencies) {
      if (entry->kind != DependencyKind::kNormal) continue;
      depths[id] = std::max(depths[id], depths[dependency] + 1);
      if (depths[id] <= kDeepestDependency) continue;
      return InvalidInput(
          {.code = "cabin::workspace::too_deep",
           .message = Cat("the dependencies of `", package.name(),
                          "` are more than ", kDeepestDependency,
                          " levels deep, through `", entry->name, '`'),
           .where = entry->where,
           .help = "merge packages of this chain, or drop the dependency"});
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckTotalReach(const std::vector<std::vector<size_t>>& edges,
                             const std::vector<size_t>& starts,
                             std::string_view starts_noun) {
  if (starts.size() * edges.size() <= kMostReached) return absl::OkStatus();
  std::vector<std::optional<size_t>> last_reached_from(edges.size());
  size_t total = 0;
  for (const size_t start : starts) {
    last_reached_from[start] = start;
    for (std::vector<size_t> pending = {start}; !pending.empty();) {
      const size_t node = pending.back();
      pending.pop_back();
      for (const size_t next : edges[node]) {
        if (last_reached_from[next] == start) continue;
        last_reached_from[next] = start;
        pending.push_back(next);
        ++total;
      }
    }
    if (total <= kMostReached) continue;
    return InvalidInput(
        {.code = "cabin::workspace::too_many_dependencies",
         .message = Cat("the direct and indirect dependencies of all ",
                        starts_noun, " add up to more than ", kMostReached),
         .help = Cat("merge small ", starts_noun, ", or split the workspace")});
  }
  return absl::OkStatus();
}

absl::Status CheckGraphLimits(const PackageGraph& graph) {
  CABIN_RETURN_IF_ERROR(CheckDepth(graph));
  std::vector<std::vector<PackageId>> edges(graph.packages.size());
  std::vector<PackageId> members;
  for (PackageId id = 0; id < edges.size(); ++id) {
    const Package& package = graph.packages[id];
    if (package.origin == Package::Origin::kMember) members.push_back(id);
    for (const PackageEdge& edge : package.dependencies) {
      // Otherwise the tests of one member would count for all its dependents.
      if (edge.entry->kind == DependencyKind::kNormal) {
        edges[id].push_back(edge.package);
      }
    }
  }
  return CheckTotalReach(edges, members, "members");
}

}  // namespace cabin
