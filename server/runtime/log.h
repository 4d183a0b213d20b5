#pragma once

#include <string_view>

namespace cabin {

// Writes one time-stamped line to the daemon's log, which is its stderr.
// Thread-safe.
void Log(std::string_view message);

}  // namespace cabin
