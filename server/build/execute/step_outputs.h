// A step's {out} directory, and the bundle that stands for it in the ledger and
// the cache. A bundle has each output's size and bytes, but no names, so no
// bundle can say where a file goes.
#pragma once

#include <sys/types.h>

#include <set>
#include <string>

#include "absl/status/statusor.h"
#include "server/build/graph/step_recipe.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// What a tool left in {out}, but for directories.
struct WrittenFiles {
  std::set<std::string> plain;
  std::set<std::string> others;  // Links, pipes and the like.
};

// Follows no link.
absl::StatusOr<WrittenFiles> ListWrittenFiles(const StepRecipe& step);

absl::Status RemoveOutputs(const StepRecipe& step);

// Leaves {out} with nothing in it but the directories of the outputs.
absl::Status ResetOutputs(const StepRecipe& step, mode_t umask);

// Every output must be a plain file.
absl::Status PackOutputs(const StepRecipe& step, const std::string& bundle,
                         mode_t umask);

// Makes {out} hold what the bundle does, and nothing else.
absl::Status UnpackOutputs(const StepRecipe& step, const std::string& bundle,
                           mode_t umask);

// Covers the outputs as they are now, and the name of anything beside them.
Digest StateOfOutputs(View& view, const StepRecipe& step);

}  // namespace cabin
