#include "client/envs/cell_options.h"

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cabin/v1/env.pb.h"
#include "client/envs/cell_process.h"
#include "client/envs/matrix_run.h"
#include "client/session.h"
#include "common/env_matrix.h"
#include "common/strings.h"

namespace cabin {
namespace {

enum class Cells { kOne, kMany };

constexpr std::pair<std::string_view, Cells> kCommands[] = {
    {"build", Cells::kMany},   {"check", Cells::kMany},
    {"run", Cells::kMany},     {"test", Cells::kMany},
    {"tidy", Cells::kMany},    {"fetch", Cells::kMany},
    {"clean", Cells::kMany},   {"watch", Cells::kOne},
    {"metadata", Cells::kOne}, {"tree", Cells::kOne},
    {"explain", Cells::kOne},  {"install", Cells::kOne},
    {"audit", Cells::kOne},    {"vendor", Cells::kMany},
};

struct CellOptions {
  Cells cells = Cells::kOne;
  bool builds = false;
  std::optional<std::string> flag;
  v1::Selection selection;
  std::optional<Path> junit_file;
  MatrixOptions matrix;
};

using Run = decltype(Command::run);

std::vector<EnvShape> ShapesOf(const v1::ListEnvsResult& list) {
  std::vector<EnvShape> shapes;
  for (const v1::EnvDeclaration& env : list.envs()) {
    EnvShape& shape = shapes.emplace_back();
    shape.name = env.name();
    for (const auto& matrix : env.matrices()) {
      std::vector<MatrixAxis>& axes = shape.matrices.emplace_back().axes;
      for (const auto& axis : matrix.axes()) {
        axes.push_back(
            {axis.name(), {axis.values().begin(), axis.values().end()}});
      }
    }
  }
  return shapes;
}

// `words` have the option. No option's value starts with dashes and a program's
// words come last, so the first match is the option itself.
void ReplaceValue(std::vector<std::string>& words, const std::string& option,
                  const std::string& value) {
  const auto found = std::ranges::find_if(words, [&](const std::string& word) {
    return word == option || word.starts_with(option + '=');
  });
  if (*found == option) words.erase(std::next(found));
  *found = Cat(option, '=', value);
}

// This same command, for one cell.
SpawnSpec SelfInCell(const Session& session, const CellOptions& options,
                     const std::string& cell) {
  std::vector<std::string> words = session.command_line;
  if (options.flag) ReplaceValue(words, "--env", cell);
  if (const std::optional<Path>& report = options.junit_file) {
    ReplaceValue(words, "--junit",
                 report->parent_path() /
                     Cat(report->stem(), '.', cell, report->extension()));
  }
  words.insert(words.begin(), OwnProgram());
  SpawnSpec spec{.argv = std::move(words),
                 .environment = session.environment()};
  spec.environment[kEnvVariable] = cell;
  return spec;
}

absl::StatusOr<int> RunInCell(Session& session, const CellOptions& options,
                              const std::string& cell, const Run& run) {
  v1::ShowEnvsRequest request;
  *request.mutable_selection() = options.selection;
  request.set_selector(cell);
  CABIN_ASSIGN_OR_RETURN(
      const v1::ShowEnvsResult shown,
      session.Call<v1::ShowEnvsResponse>("EnvService/Show", request));
  // Only those that we read ourselves. The daemon applies the rest anew for
  // each request, so `watch` follows the manifest.
  Environment variables = VariablesOf(shown.envs(0).cells(0));
  std::erase_if(variables, [](const auto& variable) {
    return !variable.first.starts_with("CABIN_");
  });
  session.EnterCell(cell, variables);
  return run(session);
}

absl::StatusOr<int> RunInCells(Session& session, const CellOptions& options,
                               const Run& run) {
  const std::optional<std::string> selector =
      options.flag ? options.flag
                   : NonEmptyVariable(session.environment(), kEnvVariable);
  if (!selector) {
    const auto warn = [&](std::string_view flag, const char* help) {
      session.terminal().Report(
          {.severity = Severity::kWarning,
           .code = "cabin::cli::no_effect",
           .message = Cat('`', flag, "` has no effect without a matrix"),
           .help = help});
    };
    if (options.matrix.parallel > 1) {
      warn("--parallel",
           "it counts cells; `-j` sets how many tools run at once, and "
           "`--test-jobs` how many tests");
    }
    if (options.matrix.keep_going && !options.builds) {
      warn("--keep-going", "name a matrix with `--env`, or leave the flag out");
    }
    return run(session);
  }
  v1::ListEnvsRequest request;
  *request.mutable_selection() = options.selection;
  request.set_allow_no_project(!options.flag);
  CABIN_ASSIGN_OR_RETURN(
      const v1::ListEnvsResult list,
      session.Call<v1::ListEnvsResponse>("EnvService/List", request));
  // The variable was meant for another project, whose script came here.
  if (!options.flag && list.envs().empty()) return run(session);

  const absl::StatusOr<SelectedCells> selected =
      SelectCells(ShapesOf(list), *selector);
  if (!selected.ok()) {
    return Prefixed(options.flag ? "" : Cat(kEnvVariable, ": "),
                    selected.status());
  }
  if (options.cells == Cells::kOne) {
    CABIN_RETURN_IF_ERROR(CheckOneCell(*selected));
  }
  if (!selected->whole_matrix) {
    return RunInCell(session, options, selected->cells.front().name, run);
  }
  std::vector<CellJob> jobs;
  jobs.reserve(selected->cells.size());
  for (const MatrixCell& cell : selected->cells) {
    jobs.push_back(
        {cell.name, [&] { return SelfInCell(session, options, cell.name); }});
  }
  CABIN_RETURN_IF_ERROR(RunMatrix(session.terminal(), jobs, options.matrix));
  return 0;
}

// Has `note` see each value of the option, if the command has it.
void Overhear(Command& command, std::string_view name, Command::Apply note) {
  const auto option =
      std::ranges::find(command.options, name, &Option::long_name);
  if (option == command.options.end()) return;
  option->apply = [apply = option->apply,
                   note = std::move(note)](const std::string& value) {
    apply(value);
    note(value);
  };
}

void Wrap(Command& command, CellOptions& options) {
  Overhear(command, "manifest-path", [&](const std::string& path) {
    options.selection.set_manifest_path(path);
  });
  Overhear(command, "junit",
           [&](const std::string& file) { options.junit_file = file; });
  Overhear(command, "keep-going",
           [&](const std::string&) { options.matrix.keep_going = true; });
  for (const char* name : {"format", "message-format"}) {
    Overhear(command, name, [&](const std::string& format) {
      options.matrix.keep_stdout_clean |= format == "json";
    });
  }
  if (command.run) {
    command.run = [&options, run = std::move(command.run)](Session& session) {
      return RunInCells(session, options, run);
    };
  }
  for (Command& subcommand : command.subcommands) Wrap(subcommand, options);
}

}  // namespace

void AddCellOptions(Command& cabin) {
  for (Command& command : cabin.subcommands) {
    const auto* found = std::ranges::find_if(kCommands, [&](const auto& entry) {
      return entry.first == command.name;
    });
    if (found == std::end(kCommands)) continue;
    auto& options = command.State<CellOptions>();
    options.cells = found->second;
    options.builds = std::ranges::count(command.options, "keep-going",
                                        &Option::long_name) > 0;
    options.matrix.keep_stdout_clean = command.name == "run";
    command.Value("--env", "ENV",
                  options.cells == Cells::kMany
                      ? "Work in this environment, or each cell of this matrix"
                      : "Work in this environment or cell",
                  [&](const std::string& env) { options.flag = env; });
    if (options.cells == Cells::kMany) {
      if (!options.builds) AddKeepGoingFlag(command, options.matrix);
      AddParallelFlag(command, options.matrix);
    }
    Wrap(command, options);
  }
}

}  // namespace cabin
