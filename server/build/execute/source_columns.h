// Compilers count columns in bytes or in terminal cells. Editors want
// characters.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace cabin {

// In characters from 1. `end` is just after the last one.
struct ColumnRange {
  uint32_t start = 0;
  uint32_t end = 0;

  bool operator==(const ColumnRange&) const = default;
};

struct MarkedColumns {
  uint32_t caret = 0;
  ColumnRange range;
};

// Where in `line` a compiler points, given the copy of the line that it
// `printed` and the `^` and `~` `marks` under that. Nothing if `printed` is not
// all of `line`. The marks are moved to `known_caret`, for a compiler that has
// its own idea of how wide some characters are.
std::optional<MarkedColumns> ColumnsFromMarks(
    std::string_view line, std::string_view printed, std::string_view marks,
    std::optional<uint32_t> known_caret);

enum class ColumnUnit {
  kBytes,  // Clang.
  kCells,  // GCC, with a tab stop every 8.
};

// The same from a column's number alone. The range is the word there.
MarkedColumns ColumnsFromNumber(std::string_view line, uint32_t column,
                                ColumnUnit unit);

}  // namespace cabin
