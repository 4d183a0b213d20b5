#include <utility>

#include "cabin/v1/env.pb.h"
#include "client/commands/commands.h"
#include "client/envs/cell_process.h"
#include "client/envs/env_output.h"
#include "client/envs/matrix_run.h"
#include "client/flags.h"
#include "client/programs/program.h"
#include "common/strings.h"

namespace cabin {
namespace {

// Adds --manifest-path and ENV.
v1::ShowEnvsRequest& AddSelector(Command& command, std::string help) {
  auto& request = command.State<v1::ShowEnvsRequest>();
  AddManifestFlag(command, *request.mutable_selection());
  command.Positional("ENV", std::move(help), [&](const std::string& env) {
    request.set_selector(env);
  });
  return request;
}

absl::StatusOr<v1::ShowEnvsResult> Show(Session& session,
                                        const v1::ShowEnvsRequest& request) {
  return session.Call<v1::ShowEnvsResponse>("EnvService/Show", request);
}

void DefineEnvList(Command& env) {
  Command& command = env.Subcommand("list", "List the environments");
  const auto& request = AddSelector(command, "List only this one");
  auto& listing = command.State<EnvListing>();
  command.Flag("--expanded", "List the cells of each matrix in its place",
               [&] { listing = EnvListing::kCells; });
  auto& format = command.State<Format>();
  AddFormatFlag(command, format);
  command.run = [&](Session& session) -> absl::StatusOr<int> {
    CABIN_ASSIGN_OR_RETURN(const auto shown, Show(session, request));
    Terminal& terminal = session.terminal();
    format == Format::kJson ? PrintEnvListJson(terminal, shown, listing)
                            : terminal.Out(EnvListText(shown, listing));
    if (format == Format::kHuman && shown.envs().empty()) {
      terminal.Out(ConstraintLines(shown.constraints()));
      terminal.Hint("no environments; declare one as [envs.NAME]");
    }
    return 0;
  };
}

void DefineEnvShow(Command& env) {
  Command& command =
      env.Subcommand("show", "Show what an environment or a cell comes to");
  const auto& request =
      AddSelector(command, "An environment or a cell (default: an overview)");
  auto& format = command.State<Format>();
  AddFormatFlag(command, format);
  command.run = [&](Session& session) -> absl::StatusOr<int> {
    CABIN_ASSIGN_OR_RETURN(const auto shown, Show(session, request));
    Terminal& terminal = session.terminal();
    if (request.has_selector()) {
      format == Format::kJson ? PrintEnvJson(terminal, shown.envs(0))
                              : terminal.Out(EnvText(shown.envs(0)));
    } else {
      format == Format::kJson ? PrintOverviewJson(terminal, shown)
                              : terminal.Out(OverviewText(shown));
    }
    return 0;
  };
}

struct ScriptOptions {
  std::string script;
  std::vector<std::string> arguments;
  bool dry_run = false;
  MatrixOptions matrix;
};

// Gives the script's own exit code.
absl::StatusOr<int> RunAlone(const CellJob& job) {
  CABIN_ASSIGN_OR_RETURN(const SpawnSpec process, job.process());
  Program program;
  CABIN_RETURN_IF_ERROR(program.Start(process));
  const std::optional<int> code = program.Wait();
  return code.value_or(128 + program.killed_by());
}

absl::StatusOr<int> RunScript(Session& session,
                              const v1::ShowEnvsResult::Env& env,
                              const ScriptOptions& options) {
  Environment environment = session.environment();
  if (session.settings.no_daemon == true) {
    environment.insert_or_assign("CABIN_NO_DAEMON", std::string("1"));
  }
  std::vector<CellJob> jobs;
  for (const v1::Cell& cell : env.cells()) {
    CABIN_ASSIGN_OR_RETURN(
        std::vector<std::string> words,
        ScriptWords(cell, options.script, options.arguments));
    if (options.dry_run) {
      session.terminal().Out(DryRunText(cell, words));
    } else {
      jobs.push_back(
          {cell.name(), [&cell, &environment, words = std::move(words)] {
             return ScriptProcess(cell, words, environment);
           }});
    }
  }
  if (options.dry_run) return 0;
  if (!env.has_base()) return RunAlone(jobs.front());
  CABIN_RETURN_IF_ERROR(RunMatrix(session.terminal(), jobs, options.matrix));
  return 0;
}

void DefineEnvRun(Command& env) {
  Command& command = env.Subcommand(
      "run", "Run a script in an environment, or in each cell of a matrix");
  const auto& request = AddSelector(command, "An environment or a cell");
  command.options.back().Required();
  auto& options = command.State<ScriptOptions>();
  command
      .Positional("SCRIPT", "One of its `scripts`",
                  [&](const std::string& name) { options.script = name; })
      .Required();
  command.Rest(
      "", "ARGS", "Passed to the script",
      [&](const std::string& word) { options.arguments.push_back(word); });
  command.Flag("--dry-run", "Show what would run, and run nothing",
               [&] { options.dry_run = true; });
  AddKeepGoingFlag(command, options.matrix);
  AddParallelFlag(command, options.matrix);
  command.run = [&](Session& session) -> absl::StatusOr<int> {
    CABIN_ASSIGN_OR_RETURN(const auto shown, Show(session, request));
    return RunScript(session, shown.envs(0), options);
  };
}

}  // namespace

void DefineEnv(Command& cabin, Session& /*session*/) {
  Command& env =
      cabin.Subcommand("env", "Inspect environments and run their scripts");
  DefineEnvList(env);
  DefineEnvShow(env);
  DefineEnvRun(env);
}

}  // namespace cabin
