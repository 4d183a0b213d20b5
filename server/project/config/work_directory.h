#pragma once

#include <string_view>

namespace cabin {

// The file in <build>/<profile> that a command locks. It also shows that the
// directory holds outputs, wherever it is.
inline constexpr std::string_view kWorkDirectoryLock = ".cabin-lock";

}  // namespace cabin
