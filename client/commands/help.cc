#include "client/syntax/help.h"

#include <algorithm>

#include "client/commands/commands.h"
#include "client/output/columns.h"
#include "client/reference/command_place.h"
#include "client/syntax/parser.h"
#include "common/strings.h"

namespace cabin {

int ListCommands(Terminal& terminal, const Command& cabin) {
  Rows rows;
  for (const Command& command : cabin.subcommands) {
    if (command.unlisted) continue;
    rows.push_back({Join(NamesOf(command), ", "), command.summary});
  }
  std::ranges::sort(rows);
  terminal.Out("Installed Commands:\n" + Columns(rows, "    "));
  return 0;
}

int ReportUsageError(Session& session, std::string_view command,
                     std::string message) {
  session.ReportFailure(
      InvalidInput({.code = "cabin::cli::usage",
                    .message = std::move(message),
                    .help = Cat("see `cabin ", command, " --help`")}));
  return kUsageError;
}

void DefineHelp(Command& cabin, Session& /*session*/) {
  Command& help = cabin.Subcommand("help", "Print the help of a command");
  auto& words = help.State<std::vector<std::string>>();
  help.Positional("COMMAND", "The command to describe",
                  [&](const std::string& word) { words.push_back(word); })
      .Repeatable();
  help.run = [&](Session& session) {
    words.insert(words.begin(), "--help");
    const absl::StatusOr<Invocation> named = ParseCommandLine(cabin, words);
    if (!named.ok()) {
      session.ReportFailure(named.status());
      return kUsageError;
    }
    session.terminal().Out(HelpText(named->path));
    return 0;
  };

  Command& list = cabin.Subcommand("...", "List every command");
  list.unlisted = true;
  list.run = [&](Session& session) {
    return ListCommands(session.terminal(), cabin);
  };
}

}  // namespace cabin
