// The tool and flags for each step of one target. The recipe's package and
// target are left for the caller to name.
#pragma once

#include "server/build/graph/action_graph.h"
#include "server/build/plan/build_setup.h"

namespace cabin {

// The toolchain must have a compiler for `language`.
Recipe CompileRecipe(const BuildSetup& setup, TargetId target,
                     Language language);

Recipe ArchiveRecipe(const BuildSetup& setup);

// The toolchain must have a compiler for each language that is linked in.
Recipe LinkRecipe(const BuildSetup& setup, TargetId target);

}  // namespace cabin
