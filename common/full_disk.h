// A full disk or quota passes, so nothing may be concluded from it, and its
// next step is the same whoever met it.
#pragma once

#include <cerrno>
#include <string_view>
#include <system_error>

#include "absl/status/status.h"
#include "common/diagnostic.h"
#include "common/strings.h"

namespace cabin {

inline constexpr char kFullDiskHelp[] =
    "free some disk space (`cabin cache gc` may help) and try again";

// Whether a tool's output holds the system's words for one. A tool gives no
// error number, so this may choose advice, but must decide nothing.
inline bool TellsOfFullDisk(std::string_view output) {
  return Contains(output, std::generic_category().message(ENOSPC)) ||
         Contains(output, std::generic_category().message(EDQUOT));
}

inline bool IsFullDisk(const absl::Status& status) {
  const int error = ErrorNumberOf(status);
  return error == ENOSPC || error == EDQUOT;
}

}  // namespace cabin
