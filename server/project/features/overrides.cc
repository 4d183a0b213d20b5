#include "server/project/features/overrides.h"

#include <set>
#include <utility>

#include "server/project/features/choice.h"

namespace cabin {

std::map<std::string, std::vector<std::string>> CommonChoices(
    const PackageGraph& graph) {
  std::map<std::pair<std::string, std::string>, std::set<PackageId>> choosers;
  for (const PackageId id : graph.selected) {
    const Package& package = graph.packages[id];
    for (const Dependency& entry : package.manifest->dependencies) {
      if (entry.kind != DependencyKind::kNormal || entry.optional ||
          !package.IsActive(entry)) {
        continue;
      }
      for (const std::string& feature : entry.features) {
        if (IsChoice(feature)) choosers[{entry.name, feature}].insert(id);
      }
    }
  }

  std::map<std::string, std::vector<std::string>> common;
  for (const auto& [choice, packages] : choosers) {
    if (packages.size() == graph.selected.size()) {
      common[choice.first].push_back(choice.second);
    }
  }
  return common;
}

}  // namespace cabin
