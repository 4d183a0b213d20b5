#include "common/topological_order.h"

#include <algorithm>

namespace cabin {

TopologicalOrder SortTopologically(
    const std::vector<std::vector<size_t>>& edges) {
  enum class State { kNew, kOnPath, kDone };
  std::vector<State> states(edges.size(), State::kNew);
  std::vector<size_t> edges_followed(edges.size());
  std::vector<size_t> path;
  const auto enter = [&](size_t node) {
    if (states[node] != State::kNew) return;
    states[node] = State::kOnPath;
    path.push_back(node);
  };

  TopologicalOrder order;
  for (size_t start = 0; start < edges.size(); ++start) {
    enter(start);
    while (!path.empty()) {
      const size_t node = path.back();
      if (edges_followed[node] == edges[node].size()) {
        states[node] = State::kDone;
        order.nodes.push_back(node);
        path.pop_back();
        continue;
      }
      const size_t next = edges[node][edges_followed[node]++];
      if (states[next] == State::kOnPath) {
        order.cycle.assign(std::ranges::find(path, next), path.end());
        order.cycle.push_back(next);
        return order;
      }
      enter(next);
    }
  }
  return order;
}

}  // namespace cabin
