#pragma once

#include "client/building.h"

namespace cabin {

// Makes tests the goal, and adds the options that choose among them.
void AddTestFlags(Command& command, BuildOptions& options);

}  // namespace cabin
