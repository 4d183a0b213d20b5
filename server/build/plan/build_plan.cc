#include "server/build/plan/build_plan.h"

namespace cabin {

std::vector<bool> NeededActions(const BuildPlan& plan) {
  const std::vector<Action>& actions = plan.graph->actions;
  std::vector<bool> needed(actions.size());
  for (const ActionId goal : plan.goals) needed[IndexOf(goal)] = true;
  for (size_t index = actions.size(); index-- > 0;) {
    if (!needed[index]) continue;
    for (const ActionId dependency : actions[index].dependencies) {
      needed[IndexOf(dependency)] = true;
    }
  }
  return needed;
}

}  // namespace cabin
