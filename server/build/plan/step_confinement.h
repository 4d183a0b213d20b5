// How far a step may reach when a stranger wrote it or one of its programs.
#pragma once

#include <vector>

#include "absl/status/status.h"
#include "server/build/plan/build_setup.h"
#include "server/build/plan/step_node.h"

namespace cabin {

// Gives `node`, which is otherwise complete, its sandbox if it needs one, and
// says which of its programs are trusted. `own` is what OwnPackages gives.
absl::Status ConfineStep(View& view, const BuildSetup& setup,
                         const std::vector<bool>& own, StepNode& node);

// Whether `path` leads to a file that any sandbox in `package` shows.
bool IsWithinReach(View& view, const PackageManifest& package,
                   const Path& path);

}  // namespace cabin
