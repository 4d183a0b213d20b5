#pragma once

#include <string>
#include <vector>

#include "server/build/graph/action_graph.h"
#include "server/build/plan/step_node.h"

namespace cabin {

// Its package is left for the caller to name.
Recipe RecipeOfStep(const Shared<StepNode>& node);

// Without its recipe and dependencies. `built` are the outputs of TargetsRunBy.
Action ActionOfStep(const StepNode& node,
                    const std::vector<std::string>& built);

}  // namespace cabin
