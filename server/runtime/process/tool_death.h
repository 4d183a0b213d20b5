#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "server/runtime/process/process.h"

namespace cabin {

// The next step if a tool, or a program that it ran, was killed, crashed, hit a
// limit or could not be loaded. Nothing if it merely failed. `output` is what
// it printed, in English.
std::optional<std::string> HelpForDeath(const ProcessResult& process,
                                        std::string_view output);

}  // namespace cabin
