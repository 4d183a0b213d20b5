#pragma once

#include <span>
#include <string>

#include "client/programs/test_outcome.h"

namespace cabin {

// JUnit XML with a suite for each package and a case for each test. `outcomes`
// are sorted by package. A byte that XML cannot hold is written as \xNN.
std::string JunitReport(std::span<const TestOutcome> outcomes);

}  // namespace cabin
