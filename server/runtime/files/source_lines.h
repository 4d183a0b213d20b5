#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cabin {

// The lines of a text file, without their ends or a byte order mark. They point
// into `text`.
std::vector<std::string_view> SourceLines(std::string_view text);

// `line` for a diagnostic to quote; empty if it is too long or is not text.
std::string AsExcerpt(std::string_view line);

}  // namespace cabin
