// The client's side of common/askpass.h.
#pragma once

#include <string>
#include <string_view>

#include "common/variables.h"

namespace cabin {

// What to add to a request for a daemon on this machine. Empty unless the user
// is at a terminal, and this command is in its foreground.
Environment AskpassOffer();

// Shows `prompt` on the device `terminal`, and prints the answer for git or
// ssh. Gives the exit code.
int Askpass(const std::string& terminal, std::string_view prompt,
            const Environment& environment);

}  // namespace cabin
