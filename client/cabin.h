#pragma once

#include <string>
#include <vector>

#include "client/session.h"

namespace cabin {

// Does what the words after `cabin` say, and returns the exit code: 2 for a
// usage error and 1 for any other failure.
int RunCabin(Session& session, const std::vector<std::string>& words);

}  // namespace cabin
