// Holds the compilers in use against `requires-compiler`.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "server/project/config/settings.h"
#include "server/project/envs/requirements.h"
#include "server/project/project.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// The compilers of the languages that `packages` are written in; the C++ one if
// they have no sources.
absl::StatusOr<std::vector<ActiveCompiler>> CompilersInUse(
    View& view, const ToolChoices& choices,
    const std::vector<const PackageManifest*>& packages);

// Fails unless both `requires-` keys of `project` are met. Runs a compiler only
// if one is constrained.
absl::Status CheckConstraints(View& view, const Project& project,
                              const ToolOverrides& tools);

// LoadProject, but constraints are checked before anything is resolved, locked
// or downloaded, and again with the packages that this brings in.
absl::StatusOr<Shared<Project>> LoadProjectToCompile(
    View& view, const ProjectOptions& options, const ToolOverrides& tools);

}  // namespace cabin
