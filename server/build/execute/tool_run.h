#pragma once

#include <functional>
#include <optional>
#include <string>

#include "server/build/graph/action_graph.h"
#include "server/build/inputs/checkout.h"
#include "server/build/inputs/input_list.h"
#include "server/build/inputs/recipe_facts.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct ToolRun {
  // `out` holds all that the tool printed, in colour.
  ProcessResult process;
  // What it read beyond the action's inputs; nothing if it did not say, or if
  // one of those files is no longer there.
  std::optional<InputList> inputs;
  // Why it failed, where its exit status does not say.
  std::optional<Diagnostic> fault;
};

// Runs the action's tool, and has the FileTable take in what it did. Unless the
// tool succeeds, no output is left behind. `view` is only used for forks.
// Cancellation spares the tool for as long as `others_need_it`.
absl::StatusOr<ToolRun> RunTool(const View& view, const ActionGraph& graph,
                                const Checkout& checkout, const Action& action,
                                const RecipeFacts& facts,
                                std::function<bool()> others_need_it);

// Waits first for any client that is starting it.
absl::Status RemoveOutput(const Request& request, const ActionGraph& graph,
                          const Action& action);

// Creates the directory that `output` goes in, unless it is known to exist.
absl::Status PrepareDirectoryFor(const View& view, const std::string& output);

}  // namespace cabin
