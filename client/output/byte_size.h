#pragma once

#include <cstdint>
#include <string>

#include "absl/strings/str_format.h"

namespace cabin {

// "0 B", "1.5 MiB".
inline std::string ByteSize(uint64_t bytes) {
  std::string text = absl::StrFormat("%d B", bytes);
  auto size = static_cast<double>(bytes);
  for (const char* unit : {"KiB", "MiB", "GiB", "TiB"}) {
    if (size < 1024) break;
    size /= 1024;
    text = absl::StrFormat("%.1f %s", size, unit);
  }
  return text;
}

}  // namespace cabin
