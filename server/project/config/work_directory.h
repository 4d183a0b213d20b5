#pragma once

#include <string_view>

namespace cabin {

// The file in <build>/<profile> that a command locks. It also shows that the
// directory holds outputs, wherever it is.
inline constexpr std::string_view kWorkDirectoryLock = ".cabin-lock";

// Beside it: second names for the outputs that clients are running.
inline constexpr std::string_view kKeptOutputs = ".cabin-run";

}  // namespace cabin
