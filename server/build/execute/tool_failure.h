#pragma once

#include <string_view>

#include "common/diagnostic.h"
#include "server/build/graph/action_graph.h"

namespace cabin {

// The error for an action whose tool printed `messages` and ended `how`, such
// as "exited with status 1".
Diagnostic ToolFailure(const ActionGraph& graph, const Action& action,
                       std::string_view how, std::string_view messages);

}  // namespace cabin
