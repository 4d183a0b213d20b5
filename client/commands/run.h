#pragma once

#include <string>
#include <vector>

#include "client/building.h"

namespace cabin {

// Makes `options` build one executable, and adds --bin. Returns where the
// program's arguments go.
std::vector<std::string>& AddRunFlags(Command& command, BuildOptions& options);

}  // namespace cabin
