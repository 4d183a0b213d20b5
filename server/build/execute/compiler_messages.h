#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/diagnostic.h"
#include "common/path.h"
#include "server/build/execute/source_columns.h"

namespace cabin {

// An error or a warning, or one of its notes.
struct ToolMessage {
  // The code is the warning option if one is named, and otherwise
  // `cabin::<tool>::<severity>`.
  Diagnostic diagnostic;
  // On the diagnostic's line; absent without a column or a file to read.
  std::optional<ColumnRange> range;
  std::vector<ToolMessage> notes;
  std::string text;  // Empty for a note, whose text is in its parent's.
};

struct MessageOrigin {
  std::string_view tool;  // For codes.
  Path directory;         // Where relative files start.
};

// Parses what GCC, Clang, or an assembler or linker printed, with or without
// colours. Reads the files that it names, to count columns in characters.
std::vector<ToolMessage> ParseToolMessages(std::string_view colored,
                                           const MessageOrigin& origin);

}  // namespace cabin
