#include "server/project/workspace/grants.h"

namespace cabin {

std::vector<bool> OwnPackages(const PackageGraph& graph) {
  std::vector<bool> own(graph.packages.size());
  std::vector<PackageId> pending;
  for (PackageId id = 0; id < graph.packages.size(); ++id) {
    const Package::Origin origin = graph.packages[id].origin;
    if (origin == Package::Origin::kMember ||
        origin == Package::Origin::kPatch) {
      pending.push_back(id);
    }
  }
  while (!pending.empty()) {
    const PackageId id = pending.back();
    pending.pop_back();
    if (own[id] || graph.packages[id].is_third_party()) continue;
    own[id] = true;
    for (const PackageEdge& edge : graph.packages[id].dependencies) {
      pending.push_back(edge.package);
    }
  }
  return own;
}

CapabilitySet GrantedTo(const PackageGraph& graph, PackageId id) {
  const std::vector<bool> own = OwnPackages(graph);
  // Third-party packages have no dev edges, so each precedes its dependents.
  std::vector<bool> leads_there(graph.packages.size());
  leads_there[id] = true;
  for (PackageId later = id + 1; later < graph.packages.size(); ++later) {
    if (own[later]) continue;
    for (const PackageEdge& edge : graph.packages[later].dependencies) {
      if (leads_there[edge.package]) leads_there[later] = true;
    }
  }
  CapabilitySet granted;
  for (PackageId grantor = 0; grantor < graph.packages.size(); ++grantor) {
    if (!own[grantor]) continue;
    for (const PackageEdge& edge : graph.packages[grantor].dependencies) {
      if (!leads_there[edge.package]) continue;
      granted |= GrantOf(*edge.entry, graph.packages[edge.package].reviewed);
    }
  }
  return granted;
}

}  // namespace cabin
