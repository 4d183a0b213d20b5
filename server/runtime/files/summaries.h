// The summaries of one file, each in its own format, as one string to store.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace cabin {

// Nothing if `summaries` has none in that format, or is not such a string.
std::optional<std::string_view> FindSummary(std::string_view summaries,
                                            uint8_t format);

void AddSummary(std::string& summaries, uint8_t format, std::string_view text);

}  // namespace cabin
