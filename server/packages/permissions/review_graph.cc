#include "server/packages/permissions/review_graph.h"

#include <utility>

#include "common/reachable.h"
#include "server/project/workspace/grants.h"

namespace cabin {

std::vector<size_t> ReviewGraph::ClosureOf(
    const std::vector<size_t>& starts) const {
  return Reachable(nodes, starts, &Node::edges, &Edge::to);
}

std::vector<std::string> ReviewGraph::NamesOf(
    const std::vector<size_t>& path) const {
  std::vector<std::string> names;
  names.reserve(path.size());
  for (const size_t node : path) names.push_back(nodes[node].name);
  return names;
}

ReviewGraph ReviewGraphOf(const Project& project) {
  const std::vector<bool> own = OwnPackages(project.graph);
  ReviewGraph graph = {.roots = project.graph.selected};
  graph.nodes.reserve(own.size());
  for (const Package& package : project.graph.packages) {
    const PackageId id = graph.nodes.size();
    ReviewGraph::Node node = {.name = package.name(),
                              .version = package.manifest->version.ToString(),
                              .directory = package.manifest->directory,
                              .is_own = own[id],
                              .reviewed = package.reviewed};
    for (const PackageEdge& edge : package.dependencies) {
      // Targets may use one of the user's own even while it is optional.
      if (own[edge.package] || project.Needs(id, *edge.entry)) {
        node.edges.push_back({edge.entry, edge.package});
      }
    }
    graph.nodes.push_back(std::move(node));
  }
  return graph;
}

}  // namespace cabin
