#pragma once

#include <vector>

#include "common/diagnostic.h"
#include "common/variables.h"

namespace cabin {

// A warning for each variable that Cabin does not read, but that looks like an
// attempt at one that it does. Other names may be the user's own.
std::vector<Diagnostic> StrayVariables(const Environment& environment);

}  // namespace cabin
