#pragma once

#include <cstddef>

namespace cabin {

inline constexpr size_t kLargestTomlMiB = 8;

}  // namespace cabin
