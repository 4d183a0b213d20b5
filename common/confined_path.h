#pragma once

#include <algorithm>
#include <string_view>

#include "common/strings.h"

namespace cabin {

// Whether `path` is relative and has no "..", so that it cannot leave a
// directory that holds no links.
inline bool IsConfinedPath(std::string_view path) {
  return !path.starts_with('/') && path.find('\0') == std::string_view::npos &&
         std::ranges::count(Split(path, '/'), "..") == 0;
}

}  // namespace cabin
