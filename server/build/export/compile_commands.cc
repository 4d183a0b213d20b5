#include "server/build/export/compile_commands.h"

#include "common/json_string.h"
#include "common/shell_words.h"
#include "common/strings.h"
#include "server/build/graph/command_line.h"

namespace cabin {

// Written entry by entry: a document tree of 10,000 entries would cost more
// than a whole no-op build.
std::string RenderCompileCommands(const ActionGraph& graph) {
  const std::string build_directory = graph.work_directory.parent_path();
  std::string out = "[";
  std::string_view separator = "\n";
  for (const Action& action : graph.actions) {
    if (graph.recipe(action).kind != ActionKind::kCompile) continue;
    Append(out, separator, "  {\n    \"directory\": ");
    AppendJsonString(out, build_directory);
    out += ",\n    \"file\": ";
    AppendJsonString(out, action.inputs.front());
    out += ",\n    \"command\": ";
    AppendJsonString(out, ShellJoin(CommandLine(graph, action)));
    out += ",\n    \"output\": ";
    AppendJsonString(out, action.output);
    out += "\n  }";
    separator = ",\n";
  }
  out += "\n]\n";
  return out;
}

}  // namespace cabin
