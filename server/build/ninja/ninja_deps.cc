#include "server/build/ninja/ninja_deps.h"

#include <algorithm>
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
  // As they come, since a large workspace has millions of lines.
  const auto read_lines = [&](OutputStream stream, std::string_view lines) {
    if (stream != OutputStream::kStdout) return;
    std::ranges::for_each(SplitWords(lines, "\n"), read_line);
  };
  CABIN_ASSIGN_OR_RETURN(
      const ProcessResult result,
      RunHelperTool(view, {ninja, "-C", work_directory, "-t", "deps"},
                    read_lines));
  if (!result.succeeded()) {
    view.Report(
        {.severity = Severity::kWarning,
         .code = "cabin::permissions::includes_unchecked",
         .message = Cat("the files that were included from dependencies were "
                        "not checked: `",
                        ninja, " -t deps` ", result.DescribeExit()),
         .help = "build with Ninja itself, or without `--backend ninja`"});
  }
  return absl::OkStatus();
}

}  // namespace cabin
