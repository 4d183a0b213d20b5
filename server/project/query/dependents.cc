#include "server/project/query/dependents.h"

#include <algorithm>
#include <limits>
#include <ranges>

namespace cabin {
namespace {

constexpr size_t kUnreachable = std::numeric_limits<size_t>::max();

// How many edges lead from each package to `goal`.
std::vector<size_t> DistancesTo(const PackageGraph& graph, PackageId goal) {
  const std::vector<std::vector<PackageId>> dependents = Dependents(graph);
  std::vector<size_t> distances(graph.packages.size(), kUnreachable);
  distances[goal] = 0;
  std::vector<PackageId> queue{goal};
  for (size_t next = 0; next < queue.size(); ++next) {
    const PackageId id = queue[next];
    for (const PackageId dependent : dependents[id]) {
      if (distances[dependent] != kUnreachable) continue;
      distances[dependent] = distances[id] + 1;
      queue.push_back(dependent);
    }
  }
  return distances;
}

std::vector<PackageId> Reaching(std::vector<PackageId> packages,
                                const std::vector<size_t>& distances) {
  std::erase_if(packages,
                [&](PackageId id) { return distances[id] == kUnreachable; });
  return packages;
}

}  // namespace

std::vector<std::vector<PackageId>> Dependents(const PackageGraph& graph) {
  std::vector<PackageId> closure = graph.SelectedClosure();
  std::ranges::sort(closure, {}, [&](PackageId id) -> const std::string& {
    return graph.packages[id].name();
  });
  std::vector<std::vector<PackageId>> dependents(graph.packages.size());
  for (const PackageId id : closure) {
    for (const PackageEdge& edge : graph.packages[id].dependencies) {
      dependents[edge.package].push_back(id);
    }
  }
  return dependents;
}

std::vector<PackageId> SelectedThatReach(const PackageGraph& graph,
                                         PackageId goal) {
  return Reaching(graph.selected, DistancesTo(graph, goal));
}

std::vector<std::vector<PackageId>> ShortestChains(const PackageGraph& graph,
                                                   PackageId goal,
                                                   size_t limit) {
  const std::vector<size_t> distances = DistancesTo(graph, goal);
  std::vector<PackageId> roots = Reaching(graph.selected, distances);
  std::ranges::stable_sort(roots, {},
                           [&](PackageId id) { return distances[id]; });

  std::vector<std::vector<PackageId>> chains;
  for (const PackageId root : roots) {
    // A package's distance fixes its place in any chain from this root.
    std::vector<PackageId> chain(distances[root] + 1);
    std::vector<PackageId> pending{root};
    while (!pending.empty() && chains.size() < limit) {
      const PackageId id = pending.back();
      pending.pop_back();
      chain[distances[root] - distances[id]] = id;
      if (id == goal) {
        chains.push_back(chain);
        continue;
      }
      for (const PackageEdge& edge :
           std::views::reverse(graph.packages[id].dependencies)) {
        if (distances[edge.package] == distances[id] - 1) {
          pending.push_back(edge.package);
        }
      }
    }
  }
  return chains;
}

}  // namespace cabin
