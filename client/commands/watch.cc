#include "client/commands/commands.h"
#include "client/commands/run.h"
#include "client/commands/test.h"
#include "client/programs/lease.h"
#include "client/programs/program.h"
#include "client/programs/test_runner.h"
#include "common/strings.h"

namespace cabin {
namespace {

// What to do after each build that succeeds. A program that it starts is ended
// at the next change.
using AfterBuild =
    std::function<absl::Status(const v1::BuildResult&, Program&)>;

void PrintWatching(Terminal& terminal) {
  terminal.Status("Watching", "for changes; press Ctrl-C to stop");
}

absl::StatusOr<int> Watch(
    Session& session, BuildOptions options, const AfterBuild& after_build,
    const std::function<absl::Status()>& after_failure = absl::OkStatus) {
  options.request.set_watch(true);
  for (bool changed = true; changed;) {
    changed = false;
    std::optional<Lease> lease;
    Program program;
    const auto observe = [&](const v1::BuildResponse& response) {
      changed |= response.event().has_inputs_changed();
      if (!response.has_result()) return;
      lease.emplace(response.result().lease());
      const absl::Status status = response.result().success()
                                      ? after_build(response.result(), program)
                                      : after_failure();
      if (!status.ok()) session.terminal().Report(DiagnosticOf(status));
      if (!program.started()) PrintWatching(session.terminal());
    };
    CABIN_RETURN_IF_ERROR(RequestBuild(session, options, observe).status());
  }
  return FailedPrecondition(
      {.code = "cabin::daemon::stopped",
       .message = "the daemon was stopped",
       .help = "run the command again to go on watching"});
}

void DefineWatchBuild(Command& watch, Session& session) {
  Command& command =
      watch.Subcommand("build", "Build on every change (the default)");
  BuildOptions& options = AddBuildFlags(command, session);
  AddTargetOperands(command, options, "Build only these targets");
  command.run = [&](Session& session) {
    return Watch(session, options,
                 [&](const v1::BuildResult& result, Program&) {
                   PrintFinished(session.terminal(), result);
                   return absl::OkStatus();
                 });
  };
  watch.default_subcommand = &command;
}

void PrintEnding(Terminal& terminal, const v1::BuildResult& result,
                 Program::Ending ending) {
  if (ending.killed_by == 0) {
    terminal.Status("Exited", Cat("with code ", ending.code));
  } else if (const auto error = KilledError(result, ending.killed_by)) {
    terminal.Report(*error);
  }
  PrintWatching(terminal);
}

void DefineWatchRun(Command& watch, Session& session) {
  Command& command = watch.Subcommand(
      "run", "Rebuild and restart an executable on every change");
  BuildOptions& options = AddBuildFlags(command, session);
  const std::vector<std::string>& arguments = AddRunFlags(command, options);
  command.run = [&](Session& session) {
    Terminal& terminal = session.terminal();
    terminal.LeaveStdoutToProgram();
    return Watch(
        session, options, [&](const v1::BuildResult& result, Program& program) {
          PrintFinished(terminal, result);
          PrintRunning(terminal, result, result.launches(0));
          CABIN_RETURN_IF_ERROR(program.Start(
              SpecFor(result.launches(0), session.environment(), arguments),
              Program::OnSignal::kEndToo));
          program.NotifyOfEnd([&terminal, result](Program::Ending ending) {
            PrintEnding(terminal, result, ending);
          });
          return absl::OkStatus();
        });
  };
}

void DefineWatchTest(Command& watch, Session& session) {
  Command& command =
      watch.Subcommand("test", "Rebuild and rerun tests on every change");
  BuildOptions& options = AddBuildFlags(command, session);
  const TestOptions& runner = AddTestFlags(command, options);
  command.run = [&](Session& session) {
    return Watch(
        session, options,
        [&](const v1::BuildResult& result, Program&) {
          return RunTests(result, runner, session.environment(),
                          session.terminal());
        },
        [&] { return ReportFailedBuild(runner); });
  };
}

}  // namespace

void DefineWatch(Command& cabin, Session& session) {
  Command& watch =
      cabin.Subcommand("watch", "Repeat a command whenever an input changes");
  DefineWatchBuild(watch, session);
  DefineWatchRun(watch, session);
  DefineWatchTest(watch, session);
}

}  // namespace cabin
