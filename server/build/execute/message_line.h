// What one line of a compiler's, assembler's or linker's output is.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/diagnostic.h"

namespace cabin {

struct MessageLine {
  enum class Role {
    kHeadline,  // It starts an error, a warning or a note.
    kLeadIn,    // It says how the tool came to the next headline.
    kAddition,  // It names another place for the last headline.
    kSummary,   // It only counts what went before.
    kOther,
  };

  Role role = Role::kOther;
  Severity severity = Severity::kNote;
  // As printed: the file may be relative, and the column in any unit.
  Location where;
  // Empty for a lead-in that is not worth a note.
  std::string text;
  std::string option;  // Such as "-Wunused".
};

MessageLine ClassifyLine(std::string_view line);

// `line` without the margin, such as "  12 | ", that compilers put before
// quoted source. Nothing if it has none.
std::optional<std::string_view> AfterMargin(std::string_view line);

// Whether `line` is the `^` and `~` under quoted source.
bool IsMarks(std::string_view line);

}  // namespace cabin
