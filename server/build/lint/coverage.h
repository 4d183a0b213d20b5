// A check must not pass because it looked at nothing.
#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "server/build/toolchain/helper_tool.h"
#include "server/project/project.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// For when `tool` is given no file. Fails if the selected packages have
// sources, and otherwise warns.
absl::Status CheckNothingWasMissed(View& view, const Project& project,
                                   const HelperTool& tool);

// Tells of the targets that the linter leaves out because their features are
// off. Fails if so it is left with no `files`.
absl::Status CheckGatedTargets(View& view, const Project& project,
                               const std::vector<std::string>& files);

}  // namespace cabin
