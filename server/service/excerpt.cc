#include "server/service/excerpt.h"

#include "common/url_secrets.h"
#include "server/runtime/files/file_io.h"
#include "server/runtime/files/source_lines.h"

namespace cabin {

void AddExcerpt(Diagnostic& diagnostic) {
  const Location& where = diagnostic.where;
  if (!diagnostic.excerpt.empty() || where.line == 0 ||
      !where.file.starts_with('/')) {
    return;
  }
  const std::string text = ReadFile(where.file).value_or("");
  const std::vector<std::string_view> lines = SourceLines(text);
  if (where.line > lines.size()) return;
  diagnostic.excerpt =
      AsExcerpt(MaskUrlSecrets(std::string(lines[where.line - 1])));
}

}  // namespace cabin
