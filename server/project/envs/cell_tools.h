#pragma once

#include "absl/status/statusor.h"
#include "server/project/config/settings.h"
#include "server/project/envs/cell.h"
#include "server/project/project.h"

namespace cabin {

// As ChooseTools, with the compilers of `cell`, which may be null, coming after
// flags and before variables.
absl::StatusOr<ToolChoices> ChooseToolsIn(View& view, const Config& config,
                                          const Workspace& workspace,
                                          const EnvCell* cell,
                                          const ToolOverrides& overrides);

// The same for the project's own cell.
absl::StatusOr<ToolChoices> ChooseToolsFor(View& view, const Project& project,
                                           const ToolOverrides& overrides);

}  // namespace cabin
