#pragma once

#include "server/project/project.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Warns of all that the root manifest and the selected members say in vain.
// Other packages are not the user's to mend.
void WarnOfIdleSettings(View& view, const Project& project);

// Warns of the project's patches that replace nothing. It stays silent while a
// package that might use one is missing from the graph.
void WarnOfIdlePatches(View& view, const Project& project);

}  // namespace cabin
