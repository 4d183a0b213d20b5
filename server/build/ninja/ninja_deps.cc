#include "server/build/ninja/ninja_deps.h"

#include <string>

#include "common/strings.h"
#include "server/build/toolchain/helper_tool.h"

namespace cabin {

absl::Status VisitNinjaDependencies(View& view, const Path& work_directory,
                                    DependencyVisitor visit) {
  constexpr std::string_view kIndent = "    ";
  CABIN_ASSIGN_OR_RETURN(const Path ninja, FindHelperTool(view, kNinja));
  view.Content(work_directory / ".ninja_deps");

  // "OUTPUT: #deps 2, deps mtime 1 (VALID)", and then the inputs, indented.
  std::string output;
  const auto read_line = [&](std::string_view line) {
    if (!line.starts_with(kIndent)) {
      output = line.ends_with("(VALID)")
                   ? line.substr(0, line.rfind(": #deps "))
                   : std::string_view();
    } else if (!output.empty()) {
      visit(output, line.substr(kIndent.size()));
    }
  };
  // As it comes, since a large workspace has millions of lines.
  std::string unread;
  const auto read_piece = [&](OutputStream stream, std::string_view piece) {
    if (stream != OutputStream::kStdout) return;
    unread += piece;
    const size_t end = unread.rfind('\n') + 1;
    for (const std::string_view line :
         SplitWords(std::string_view(unread).substr(0, end), "\n")) {
      read_line(line);
    }
    unread.erase(0, end);
  };
  return RunHelperTool(view, {ninja, "-C", work_directory, "-t", "deps"},
                       read_piece)
      .status();
}

}  // namespace cabin
