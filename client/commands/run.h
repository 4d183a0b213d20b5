#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/building.h"

namespace cabin {

// Makes `options` build one executable, and adds --bin. Returns where the
// program's arguments go.
std::vector<std::string>& AddRunFlags(Command& command, BuildOptions& options);

// The error for a program of `result` that a signal killed. As a shell does, it
// says nothing of the signals that users cause on purpose.
std::optional<Diagnostic> KilledError(const v1::BuildResult& result,
                                      int signal);

}  // namespace cabin
