#pragma once

#include <cstddef>
#include <vector>

namespace cabin {

struct TopologicalOrder {
  // Every node, each after all that it points to. Incomplete if there is a
  // loop.
  std::vector<size_t> nodes;
  // The first loop found, ending with the node that it starts with.
  std::vector<size_t> cycle;
};

// `edges[n]` lists the nodes that n points to. Nodes and edges are visited in
// the order given. Takes linear time, and no stack however long a chain is.
TopologicalOrder SortTopologically(
    const std::vector<std::vector<size_t>>& edges);

}  // namespace cabin
