#pragma once

#include <string>
#include <vector>

#include "client/syntax/syntax.h"

namespace cabin {

// "-j, --jobs <N>", "<PATH>", "[ARGS]...".
std::string Synopsis(const Option& option);

// The usage line of the last command in `path`, which starts at the root.
std::string UsageLine(const std::vector<const Command*>& path);

// Its whole --help text.
std::string HelpText(const std::vector<const Command*>& path);

}  // namespace cabin
