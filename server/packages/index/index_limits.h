// Bounds the memory and the stack that a document of an index can take.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace cabin {

inline constexpr size_t kLargestIndexFileMiB = 16;

// Fails if `json` is too large or too deeply nested, or has too many values. It
// need not be valid. `origin` is its path or URL.
absl::Status CheckIndexLimits(const std::string& origin, std::string_view json);

}  // namespace cabin
