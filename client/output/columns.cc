#include "client/output/columns.h"

#include <algorithm>

#include "common/strings.h"

namespace cabin {

std::string Columns(const Rows& rows, std::string_view indent) {
  std::vector<size_t> widths;
  for (const std::vector<std::string>& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], row[i].size());
    }
  }
  std::string text;
  for (const std::vector<std::string>& row : rows) {
    text += indent;
    for (size_t i = 0; i < row.size(); ++i) {
      if (i > 0) text.append(widths[i - 1] - row[i - 1].size() + 2, ' ');
      text += row[i];
    }
    text += '\n';
  }
  return text;
}

}  // namespace cabin
