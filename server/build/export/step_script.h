#pragma once

#include <string>

#include "server/build/graph/action_graph.h"

namespace cabin {

// A shell command on one line that does what Cabin does to run a step. In place
// of a bundle it writes a stamp, which changes only with the outputs' names.
std::string StepScript(const Recipe& recipe, const std::string& stamp);

}  // namespace cabin
