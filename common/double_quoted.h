#pragma once

#include <string>
#include <string_view>

#include "common/strings.h"

namespace cabin {

// Puts a backslash before each backslash and double quote, as response files,
// CMake and Graphviz want inside double quotes.
inline std::string EscapeQuotes(std::string_view text) {
  return ReplaceAll(ReplaceAll(text, "\\", "\\\\"), "\"", "\\\"");
}

inline std::string DoubleQuoted(std::string_view text) {
  return Cat('"', EscapeQuotes(text), '"');
}

}  // namespace cabin
