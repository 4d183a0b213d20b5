// Which layers constrain a project.
#pragma once

#include <vector>

#include "absl/status/status.h"
#include "server/project/envs/cell.h"
#include "server/project/envs/requirements.h"
#include "server/project/project.h"

namespace cabin {

// The root manifest's, and then those of `cell`, which may be null.
Constraints ConstraintsOf(const Workspace& workspace, const EnvCell* cell);

// The packages that the selected ones need, themselves included.
std::vector<const PackageManifest*> PackagesInUse(const Project& project);

// Those of the workspace and its cell, and of every package in use.
Constraints ConstraintsOf(const Project& project);

// What versions are chosen for: this release, and the oldest tools that the
// root manifest allows. The compilers at hand have no say, since a lockfile is
// the same on every machine.
SupportedTools ToolsToSupport(const Workspace& workspace);

// Fails unless this release meets `requires-cabin`.
absl::Status CheckThisRelease(const Constraints& constraints);

// For commands that lock, fetch or publish, which need no compiler. Loads only
// local packages.
absl::Status RequireThisRelease(View& view, const ProjectOptions& options);

}  // namespace cabin
