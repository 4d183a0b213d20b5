#include "server/project/text/syntax_help.h"

#include <algorithm>

#include "common/strings.h"

namespace cabin {
namespace {

constexpr char kCurlyQuote[] = "replace the curly quotes with straight ones";

constexpr struct {
  std::string_view text;
  const char* help;
} kIntruders[] = {
    {"<<<<<<<", "resolve the merge conflict"},
    {"=======", "resolve the merge conflict"},
    {">>>>>>>", "resolve the merge conflict"},
    {"\u00A0", "replace the no-break space with a plain one"},
    {"\u3000", "replace the wide space with a plain one"},
    {"\u200B", "delete the zero-width space at this place"},
    {"\uFEFF", "delete the invisible byte-order mark at this place"},
    {"\u2018", kCurlyQuote},
    {"\u2019", kCurlyQuote},
    {"\u201C", kCurlyQuote},
    {"\u201D", kCurlyQuote},
};

}  // namespace

std::optional<std::string> HelpForMangledLine(std::string_view line,
                                              size_t offset) {
  offset = std::min(offset, line.size());
  for (const auto& intruder : kIntruders) {
    if (line.substr(offset).starts_with(intruder.text)) return intruder.help;
  }
  const std::string_view read = line.substr(0, offset + 1);
  if (Contains(read, "\r")) {
    return "save the file with LF or CRLF line endings, not with CR alone";
  }
  if (line.substr(0, offset).ends_with('\\')) {
    return R"(write a path with `/`, and any other backslash as `\\`)";
  }
  return std::nullopt;
}

}  // namespace cabin
