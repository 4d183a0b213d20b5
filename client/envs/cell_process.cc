#include "client/envs/cell_process.h"

#include <unistd.h>

#include <filesystem>
#include <system_error>
#include <utility>

#include "common/diagnostic.h"
#include "common/strings.h"
#include "common/suggest.h"

namespace cabin {
namespace {

absl::Status CannotStart(const v1::Cell& cell, std::string_view reason,
                         std::string help) {
  return FailedPrecondition(
      {.code = "cabin::env::cannot_start",
       .message = Cat("cannot run the script in `", cell.name(), "`: ", reason),
       .help = std::move(help)});
}

// By the script's own PATH and directory, which need not be ours.
std::optional<Path> FindProgram(const SpawnSpec& spec) {
  const std::string& name = spec.argv.front();
  if (name == "cabin") return OwnProgram();
  const std::string search_path =
      Contains(name, "/") ? "."
                          : NonEmptyVariable(spec.environment, "PATH")
                                .value_or("/usr/bin:/bin");
  for (const std::string_view directory : SplitWords(search_path, ":")) {
    Path program = spec.working_directory / directory / name;
    std::error_code error;
    if (is_regular_file(program, error) && access(program.c_str(), X_OK) == 0) {
      return program;
    }
  }
  return std::nullopt;
}

}  // namespace

Environment VariablesOf(const v1::Cell& cell) {
  Environment variables;
  for (const v1::Cell::Assignment& variable : cell.variables()) {
    variables[variable.name()] = variable.value();
  }
  return variables;
}

absl::StatusOr<std::vector<std::string>> ScriptWords(
    const v1::Cell& cell, std::string_view script,
    const std::vector<std::string>& arguments) {
  std::vector<std::string> names;
  for (const v1::Cell::Script& known : cell.scripts()) {
    names.push_back(known.name());
    if (known.name() != script) continue;
    std::vector<std::string> words(known.argv().begin(), known.argv().end());
    words.insert(words.end(), arguments.begin(), arguments.end());
    return words;
  }
  return InvalidInput(
      {.code = "cabin::env::unknown_script",
       .message = Cat('`', cell.name(), "` has no script `", script, '`'),
       .help = names.empty()
                   ? "it has none; add `scripts.NAME = [\"PROGRAM\", ...]` to "
                     "its table"
                   : ListChoices("scripts", script, names)});
}

absl::StatusOr<SpawnSpec> ScriptProcess(const v1::Cell& cell,
                                        std::vector<std::string> words,
                                        Environment environment) {
  for (const auto* constraint :
       {&cell.constraints().cabin(), &cell.constraints().compiler()}) {
    if (constraint->has_unmet()) {
      return FailedPrecondition(FromProto(constraint->unmet()));
    }
  }
  SpawnSpec spec{.argv = std::move(words),
                 .environment = VariablesOf(cell),
                 .working_directory = cell.working_directory()};
  if (environment.contains("PWD")) environment["PWD"] = spec.working_directory;
  spec.environment.merge(environment);
  if (std::error_code error; !is_directory(spec.working_directory, error)) {
    return CannotStart(
        cell, Cat("there is no directory `", spec.working_directory, '`'),
        "create it, or correct `cwd`, which counts from the root manifest");
  }
  const std::optional<Path> program = FindProgram(spec);
  if (!program) {
    return CannotStart(
        cell, Cat("there is no program `", spec.argv.front(), '`'),
        "install it or make it executable; a script is a list of words, and "
        "no shell reads it");
  }
  spec.argv.front() = *program;
  return spec;
}

}  // namespace cabin
