#pragma once

#include "client/building.h"
#include "client/programs/test_runner.h"

namespace cabin {

// Makes tests the goal, and adds the options that choose among them.
const TestOptions& AddTestFlags(Command& command, BuildOptions& options);

}  // namespace cabin
