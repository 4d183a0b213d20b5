#pragma once

#include <string>
#include <utility>
#include <vector>

#include "client/syntax/syntax.h"
#include "common/diagnostic.h"

namespace cabin {

struct Invocation {
  // From the root to the command that was named.
  std::vector<const Command*> path;
  bool wants_help = false;
  // Each flag, with no value, and each value of an option.
  std::vector<std::pair<const Option*, std::string>> given;
  std::vector<Diagnostic> warnings;
};

// Applies the options in `words` and finds the command. Every failure is a
// usage error.
absl::StatusOr<Invocation> ParseCommandLine(
    const Command& root, const std::vector<std::string>& words);

}  // namespace cabin
