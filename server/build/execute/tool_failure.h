#pragma once

#include "common/diagnostic.h"
#include "server/build/graph/action_graph.h"
#include "server/runtime/process/process.h"

namespace cabin {

// The error for an action whose tool ended as `process` says, having printed
// `messages`. One that succeeded is taken to have written no output.
Diagnostic ToolFailure(const ActionGraph& graph, const Action& action,
                       const ProcessResult& process, std::string_view messages);

}  // namespace cabin
