#include "server/runtime/files/source_lines.h"

#include "common/strings.h"

namespace cabin {
namespace {

constexpr size_t kLongestExcerpt = 400;
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

}  // namespace

std::vector<std::string_view> SourceLines(std::string_view text) {
  if (text.starts_with(kByteOrderMark)) {
    text.remove_prefix(kByteOrderMark.size());
  }
  std::vector<std::string_view> lines = Split(text, '\n');
  for (std::string_view& line : lines) {
    if (line.ends_with('\r')) line.remove_suffix(1);
  }
  return lines;
}

std::string AsExcerpt(std::string_view line) {
  const bool fits = line.size() <= kLongestExcerpt &&
                    line.find('\0') == std::string_view::npos;
  return fits ? std::string(line) : "";
}

}  // namespace cabin
