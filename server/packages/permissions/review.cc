#include "server/packages/permissions/review.h"

#include <algorithm>

#include "server/packages/permissions/package_scan.h"
#include "server/project/workspace/grants.h"

namespace cabin {
namespace {

// A walk, breadth first, along the entries that are in effect.
struct Walk {
  enum class Through { kEveryPackage, kThirdParty };

  std::vector<PackageId> order;
  std::map<PackageId, PackageId> reached_from;  // A start, from itself.

  Walk(const Project& project, const std::vector<bool>& own,
       const std::vector<PackageId>& starts, Through through) {
    for (const PackageId start : starts) Reach(start, start);
    // NOLINTNEXTLINE(modernize-loop-convert): the list grows on the way.
    for (size_t next = 0; next < order.size(); ++next) {
      const PackageId id = order[next];
      for (const PackageEdge& edge : project.graph.packages[id].dependencies) {
        // Targets may use one of the user's own even while it is optional.
        if (own[edge.package] ? through == Through::kEveryPackage
                              : project.Needs(id, *edge.entry)) {
          Reach(edge.package, id);
        }
      }
    }
  }

  void Reach(PackageId id, PackageId from) {
    if (reached_from.emplace(id, from).second) order.push_back(id);
  }

  std::vector<PackageId> PathTo(PackageId id, PackageId dependent) const {
    std::vector<PackageId> path = {id};
    while (reached_from.at(path.back()) != path.back()) {
      path.push_back(reached_from.at(path.back()));
    }
    path.push_back(dependent);
    std::ranges::reverse(path);
    return path;
  }
};

std::vector<PackageId> InPlay(const Project& project,
                              const std::vector<bool>& own) {
  return Walk(project, own, project.graph.selected,
              Walk::Through::kEveryPackage)
      .order;
}

std::vector<Need> NeedsAlong(const Walk& walk, PackageId dependent,
                             const EvidenceByPackage& evidence) {
  std::vector<Need> needs;
  for (const Capability capability : kCapabilities) {
    for (const PackageId id : walk.order) {
      const auto found = evidence.find(id);
      if (found == evidence.end()) continue;
      const auto first =
          std::ranges::find_if(found->second, [&](const Evidence& item) {
            return item.capabilities.Contains(capability);
          });
      if (first == found->second.end()) continue;
      needs.push_back({capability, walk.PathTo(id, dependent), *first});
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

std::vector<PackageId> ThirdPartyPackages(const Project& project) {
  const std::vector<bool> own = OwnPackages(project.graph);
  std::vector<PackageId> packages = InPlay(project, own);
  std::erase_if(packages, [&](PackageId id) { return own[id]; });
  return packages;
}

std::vector<PackageId> ThirdPartyClosure(const Project& project,
                                         PackageId start) {
  return Walk(project, OwnPackages(project.graph), {start},
              Walk::Through::kThirdParty)
      .order;
}

absl::StatusOr<EvidenceByPackage> ScanThirdParty(View& view,
                                                 const Project& project) {
  EvidenceByPackage evidence;
  for (const PackageId id : ThirdPartyPackages(project)) {
    CABIN_ASSIGN_OR_RETURN(
        evidence[id],
        SourceEvidence(view, *project.graph.packages[id].manifest));
  }
  return evidence;
}

std::vector<EntryReview> ReviewEntries(const Project& project,
                                       const EvidenceByPackage& evidence) {
  const std::vector<bool> own = OwnPackages(project.graph);
  std::vector<EntryReview> entries;
  for (const PackageId id : InPlay(project, own)) {
    if (!own[id]) continue;
    for (const PackageEdge& edge : project.graph.packages[id].dependencies) {
      if (own[edge.package] || !project.Needs(id, *edge.entry)) continue;
      const Walk walk(project, own, {edge.package}, Walk::Through::kThirdParty);
      entries.push_back({.dependent = id,
                         .edge = &edge,
                         .granted = GrantOf(project.graph, edge),
                         .packages = walk.order,
                         .needs = NeedsAlong(walk, id, evidence)});
    }
  }
  return entries;
}

}  // namespace cabin
