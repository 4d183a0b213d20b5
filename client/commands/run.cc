#include "client/commands/run.h"

#include <csignal>
#include <cstring>

#include "client/cabin.h"
#include "client/commands/commands.h"
#include "client/programs/lease.h"
#include "client/programs/program.h"
#include "client/single_file.h"
#include "common/shell_words.h"
#include "common/strings.h"

namespace cabin {

std::vector<std::string>& AddRunFlags(Command& command, BuildOptions& options) {
  v1::BuildRequest::Run& run = *options.request.mutable_run();
  command.Value("--bin", "NAME", "The executable to run",
                [&](const std::string& name) { run.set_executable(name); });
  command
      .Value("--example", "NAME", "The example to run",
             [&](const std::string& name) { run.set_example(name); })
      .ConflictsWith("bin");
  auto& arguments = command.State<std::vector<std::string>>();
  command.ProgramArguments(
      "Passed to the program",
      [&](const std::string& word) { arguments.push_back(word); });
  return arguments;
}

std::optional<Diagnostic> KilledError(const v1::BuildResult& result,
                                      int signal) {
  if (signal == SIGINT || signal == SIGPIPE) return std::nullopt;
  const v1::Launch& launch = result.launches(0);
  return Diagnostic{
      .code = "cabin::run::killed",
      .message = Cat('`', launch.target(), "` was killed by signal ", signal,
                     " (", strsignal(signal), ')'),
      .help =
          Cat("to see where, run `gdb ", ShellQuote(launch.program()), '`')};
}

void DefineRun(Command& cabin, Session& session) {
  Command& command = cabin.Subcommand("run", "Build and run an executable");
  command.aliases = {"r"};
  BuildOptions& options = AddBuildFlags(command, session);
  const std::vector<std::string>& arguments = AddRunFlags(command, options);
  auto& source = command.State<v1::GenerateRequest>();
  command.Value(
      "-c,--code", "CODE",
      "Where there is no manifest: C++ to run, in place of a source file",
      [&](const std::string& code) { source.set_code(code); });
  command.run = [&](Session& session) -> absl::StatusOr<int> {
    session.terminal().LeaveStdoutToProgram();
    if (source.has_code()) {
      CABIN_RETURN_IF_ERROR(SelectSingleFile(session, source, options));
    }
    CABIN_ASSIGN_OR_RETURN(
        const auto rewritten,
        CommandLineForSingleFile(session, options, arguments));
    if (rewritten) return RunCabin(session, *rewritten);

    CABIN_ASSIGN_OR_RETURN(const v1::BuildResult result,
                           RequestBuild(session, options));
    if (!result.success() || result.launches().empty()) return 1;
    const Lease lease(result.lease());
    PrintFinished(session.terminal(), result);
    PrintRunning(session.terminal(), result, result.launches(0));
    Program program;
    CABIN_RETURN_IF_ERROR(program.Start(
        SpecFor(result.launches(0), session.environment(), arguments)));
    if (const std::optional<int> code = program.Wait()) return *code;
    if (const auto error = KilledError(result, program.killed_by())) {
      return FailedPrecondition(*error);
    }
    return 1;
  };
}

}  // namespace cabin
