#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace cabin {

// What to do about a syntax error at `offset` in `line`, if it comes of saving,
// pasting or merging, and so is hard to see or to make sense of.
std::optional<std::string> HelpForMangledLine(std::string_view line,
                                              size_t offset);

}  // namespace cabin
