#include "server/packages/permissions/review.h"

#include <algorithm>
#include <map>

#include "server/project/workspace/grants.h"

namespace cabin {
namespace {

// A walk through third-party packages, breadth first.
struct Walk {
  std::vector<size_t> order;
  std::map<size_t, size_t> reached_from;

  Walk(const ReviewGraph& graph, size_t start)
      : order{start}, reached_from{{start, start}} {
    // NOLINTNEXTLINE(modernize-loop-convert): the list grows on the way.
    for (size_t next = 0; next < order.size(); ++next) {
      for (const ReviewGraph::Edge& edge : graph.nodes[order[next]].edges) {
        if (!graph.nodes[edge.to].is_own &&
            reached_from.emplace(edge.to, order[next]).second) {
          order.push_back(edge.to);
        }
      }
    }
  }

  std::vector<size_t> PathTo(size_t node, size_t dependent) const {
    std::vector<size_t> path = {node};
    while (path.back() != order.front()) {
      path.push_back(reached_from.at(path.back()));
    }
    path.push_back(dependent);
    std::ranges::reverse(path);
    return path;
  }
};

std::vector<Need> NeedsAlong(const Walk& walk, size_t dependent,
                             const EvidenceByNode& evidence) {
  std::vector<Need> needs;
  for (const Capability capability : kCapabilities) {
    for (const size_t node : walk.order) {
      const auto found = evidence.find(node);
      if (found == evidence.end()) continue;
      const auto first =
          std::ranges::find_if(found->second, [&](const Evidence& item) {
            return item.capabilities.Contains(capability);
          });
      if (first == found->second.end()) continue;
      needs.push_back({capability, walk.PathTo(node, dependent), *first});
    }
  }
  return needs;
}

}  // namespace

CapabilitySet EntryReview::Needed() const {
  CapabilitySet needed;
  for (const Need& need : needs) needed.Add(need.capability);
  return needed;
}

std::vector<size_t> ThirdPartyClosure(const ReviewGraph& graph, size_t start) {
  return Walk(graph, start).order;
}

std::vector<EntryReview> ReviewEntries(const ReviewGraph& graph,
                                       const EvidenceByNode& evidence) {
  std::vector<EntryReview> entries;
  for (const size_t node : graph.ClosureOf(graph.roots)) {
    if (!graph.nodes[node].is_own) continue;
    for (const auto& [entry, to] : graph.nodes[node].edges) {
      if (graph.nodes[to].is_own) continue;
      const Walk walk(graph, to);
      entries.push_back({.entry = entry,
                         .granted = GrantOf(*entry, graph.nodes[to].reviewed),
                         .nodes = walk.order,
                         .needs = NeedsAlong(walk, node, evidence)});
    }
  }
  return entries;
}

}  // namespace cabin
