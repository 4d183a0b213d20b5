#include "server/runtime/files/summaries.h"

#include "common/strings.h"

namespace cabin {
namespace {

// Each summary is this, its format's byte, its length, a colon and its text. An
// older release stored one summary, and began with a format, which is never 0.
constexpr char kMark = '\0';

}  // namespace

std::optional<std::string_view> FindSummary(std::string_view summaries,
                                            uint8_t format) {
  while (summaries.starts_with(kMark)) {
    const size_t colon = summaries.find(':', 2);
    if (colon == std::string_view::npos) break;
    const std::optional<size_t> length =
        ParseInteger<size_t>(summaries.substr(2, colon - 2));
    const std::string_view text =
        summaries.substr(colon + 1, length.value_or(0));
    if (text.size() != length) break;
    if (static_cast<uint8_t>(summaries[1]) == format) return text;
    summaries.remove_prefix(colon + 1 + text.size());
  }
  return std::nullopt;
}

void AddSummary(std::string& summaries, uint8_t format, std::string_view text) {
  if (!summaries.starts_with(kMark)) summaries.clear();
  Append(summaries, kMark, static_cast<char>(format), text.size(), ':', text);
}

}  // namespace cabin
