#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "server/build/graph/action_graph.h"
#include "server/build/graph/step_recipe.h"

namespace cabin {

// The tool of a step and its arguments, inside bubblewrap if it is confined.
std::vector<std::string> StepCommand(const Recipe& recipe);

// The variables of the manifest that StepCommand must be started with. None for
// a confined step: they would reach bubblewrap itself, so its command has them.
Environment VariablesAroundCommand(const StepRecipe& step);

// Where StepCommand must be started. For a confined step that is not its
// package, from which a relative LD_LIBRARY_PATH would load code into
// bubblewrap itself.
Path DirectoryAroundCommand(const StepRecipe& step);

// Succeeds wherever the sandbox of `step` can be set up.
std::vector<std::string> SandboxProbe(const StepRecipe& step);

// Whether every sandbox shows `path`.
bool IsSystemPath(std::string_view path);

}  // namespace cabin
