// A tool's messages, as the API gives them.
#pragma once

#include <vector>

#include "cabin/v1/events.pb.h"
#include "server/build/execute/action_update.h"

namespace cabin {

// The errors and warnings that an action printed. If it failed, at least one is
// an error.
std::vector<v1::Diagnostic> ProblemsOf(const ActionGraph& graph,
                                       const Action& action,
                                       const ActionReport& report);

// Sets `problems` and `diagnostics`.
void SetProblems(std::vector<v1::Diagnostic> problems,
                 v1::ActionFinished& finished);

}  // namespace cabin
