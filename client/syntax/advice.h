#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "client/syntax/parser.h"
#include "common/variables.h"

namespace cabin {

// Makes each `cabin ...` in backticks in `advice` work on what `invocation`
// did: it gets the same manifest, members, features, index and cell, and the
// flags that cancel a variable that would refuse it. So whoever words an error
// need not know the command line.
std::string CompleteCommands(std::string_view advice,
                             const Invocation& invocation,
                             const std::optional<std::string>& cell,
                             const Environment& environment);

}  // namespace cabin
