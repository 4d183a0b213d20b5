// What to start for a cell.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "cabin/v1/env.pb.h"
#include "client/programs/spawn.h"

namespace cabin {

// What the cell adds to the environment.
Environment VariablesOf(const v1::Cell& cell);

// The script's words, and then `arguments`. Fails if the cell has no such one.
absl::StatusOr<std::vector<std::string>> ScriptWords(
    const v1::Cell& cell, std::string_view script,
    const std::vector<std::string>& arguments);

// Fails if a constraint of the cell is unmet, or its directory or the program
// is missing.
absl::StatusOr<SpawnSpec> ScriptProcess(const v1::Cell& cell,
                                        std::vector<std::string> words,
                                        Environment environment);

}  // namespace cabin
