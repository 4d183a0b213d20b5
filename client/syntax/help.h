#pragma once

#include <string>
#include <vector>

#include "client/syntax/syntax.h"

namespace cabin {

// "-j, --jobs <N>", "<PATH>", "[ARGS]...".
std::string Synopsis(const Option& option);

// The option's help, and its choices if it has any.
std::string Description(const Option& option);

// What the last command in `path` takes: its own options, then those that it
// inherits, then --help.
std::vector<const Option*> OptionsAt(const std::vector<const Command*>& path);

// The usage line of the last command in `path`, which starts at the root.
std::string UsageLine(const std::vector<const Command*>& path);

// Its whole --help text.
std::string HelpText(const std::vector<const Command*>& path);

}  // namespace cabin
