#include "client/commands/commands.h"
#include "client/output/output_file.h"
#include "client/programs/program.h"

namespace cabin {

// The check rules in Ninja files of Cabin 0.15 to 0.17 call this.
void DefineStamp(Command& cabin, Session& /*session*/) {
  Command& command = cabin.Subcommand(
      "stamp", "Run a command, and write an empty file if it succeeds");
  command.unlisted = true;
  auto& stamp = command.State<Path>();
  auto& argv = command.State<std::vector<std::string>>();
  command
      .Positional("FILE", "The file to write",
                  [&](const std::string& path) { stamp = path; })
      .Required();
  command.Rest("", "COMMAND", "The program and its arguments",
               [&](const std::string& word) { argv.push_back(word); });
  command.run = [&](Session& session) -> absl::StatusOr<int> {
    if (argv.empty()) {
      return ReportUsageError(session, "stamp",
                              "a command is required after `--`");
    }
    Program program;
    CABIN_RETURN_IF_ERROR(
        program.Start({.argv = argv, .environment = session.environment()}));
    const int code = program.Wait().value_or(1);
    if (code == 0) CABIN_RETURN_IF_ERROR(WriteOutputFile(stamp, ""));
    return code;
  };
}

}  // namespace cabin
