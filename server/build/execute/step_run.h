#pragma once

#include "absl/status/statusor.h"
#include "server/build/execute/tool_run.h"

namespace cabin {

// RunTool for a step. It starts with an empty {out}, and ends with just its
// outputs there, or with no {out} at all if it fails.
absl::StatusOr<ToolRun> RunStep(const View& view, const ActionGraph& graph,
                                const Action& action,
                                std::function<bool()> others_need_it);

// Fills {out} from the action's output, which has been restored.
absl::Status RestoreStep(const View& view, const ActionGraph& graph,
                         const Action& action);

}  // namespace cabin
