#include "server/build/plan/third_party.h"

#include "server/project/workspace/grants.h"

namespace cabin {

std::vector<ThirdPartyLibrary> ThirdPartyLibrariesOf(
    const BuildSetup& setup, const PlannedActions& actions,
    const BuildPlan& plan) {
  const std::vector<bool> own = OwnPackages(setup.project->graph);
  const std::vector<bool> needed = NeededActions(plan);
  std::vector<ThirdPartyLibrary> libraries;
  for (TargetId id = 0; id < actions.targets.size(); ++id) {
    const TargetNode& node = setup.targets[id];
    const TargetActions& target = actions.targets[id];
    if (!own[node.package] && IsLibrary(node.target->kind) && target.output &&
        needed[IndexOf(*target.output)]) {
      libraries.push_back({node.package, *target.output, target.compiles});
    }
  }
  return libraries;
}

}  // namespace cabin
