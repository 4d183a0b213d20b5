#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace cabin {

// The indexes of `starts` and of all that they lead to in `nodes`, nearest
// first. `edges` gives a node's edges, and `target` the index at an edge's end.
template <typename Node, typename Edges, typename Target>
std::vector<size_t> Reachable(const std::vector<Node>& nodes,
                              const std::vector<size_t>& starts, Edges edges,
                              Target target) {
  std::vector<size_t> found;
  std::vector<bool> reached(nodes.size());
  const auto reach = [&](size_t node) {
    if (!reached[node]) found.push_back(node);
    reached[node] = true;
  };
  for (const size_t start : starts) reach(start);
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows on the way.
  for (size_t next = 0; next < found.size(); ++next) {
    for (const auto& edge : std::invoke(edges, nodes[found[next]])) {
      reach(std::invoke(target, edge));
    }
  }
  return found;
}

}  // namespace cabin
