#include "server/service/excerpt.h"

#include "common/strings.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

constexpr size_t kLongestExcerpt = 400;
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

}  // namespace

void AddExcerpt(Diagnostic& diagnostic) {
  const Location& where = diagnostic.where;
  if (!diagnostic.excerpt.empty() || where.line == 0 ||
      !where.file.starts_with('/')) {
    return;
  }
  const std::string text = ReadFile(where.file).value_or("");
  const std::vector<std::string_view> lines = Split(text, '\n');
  if (where.line > lines.size()) return;
  std::string_view line = lines[where.line - 1];
  if (line.starts_with(kByteOrderMark)) {
    line.remove_prefix(kByteOrderMark.size());
  }
  if (line.ends_with('\r')) line.remove_suffix(1);
  if (line.size() <= kLongestExcerpt && line.find('\0') == std::string::npos) {
    diagnostic.excerpt = line;
  }
}

}  // namespace cabin
