#include "server/build/export/compile_commands.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "common/diagnostic.h"
#include "common/double_quoted.h"
#include "common/json_string.h"
#include "common/strings.h"
#include "server/build/graph/command_line.h"

namespace cabin {
namespace {

// The format gives a meaning only to `"` and `\`. Words are written with those
// alone, in a way that a shell reads alike.
void AppendDatabaseWord(std::string& out, const std::string& word) {
  const auto is_plain = [](char c) {
    return absl::ascii_isalnum(c) || c == '/' || Contains("-._=+,:@%", {&c, 1});
  };
  if (!word.empty() && std::ranges::all_of(word, is_plain)) {
    out += word;
    return;
  }
  // Inside quotes, readers disagree on a backslash before these two.
  out += ReplaceAll(ReplaceAll(DoubleQuoted(word), "$", R"("\$")"), "`",
                    R"("\`")");
}

std::string DatabaseCommand(const std::vector<std::string>& words) {
  std::string command;
  for (const std::string& word : words) {
    if (!command.empty()) command += ' ';
    AppendDatabaseWord(command, word);
  }
  return command;
}

}  // namespace

// Written entry by entry: a document tree of 10,000 entries would cost more
// than a whole no-op build.
absl::Status StreamCompileCommands(const ActionGraph& graph,
                                   PieceConsumer consume) {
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
    AppendJsonString(out, DatabaseCommand(CommandLine(graph, action)));
    out += ",\n    \"output\": ";
    AppendJsonString(out, action.output);
    out += "\n  }";
    separator = ",\n";
    CABIN_RETURN_IF_ERROR(consume(out));
    out.clear();
  }
  return consume(out + "\n]\n");
}

std::string RenderCompileCommands(const ActionGraph& graph) {
  return *Gathered([&](PieceConsumer consume) {
    return StreamCompileCommands(graph, consume);
  });
}

}  // namespace cabin
