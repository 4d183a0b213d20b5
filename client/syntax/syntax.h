// The one definition of the command line. The parser, the help, the shell
// completions and the manual pages are all made from it.
#pragma once

#include <functional>
#include <list>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace cabin {

class Session;

struct Option {
  enum class Kind {
    kFlag,
    kValue,
    kPositional,
    // Takes every word after its name, or after `--` if it has none, as it is.
    kRest,
    // As kRest without a name, but the words also start at the first that is
    // not an option of the command.
    kProgramArguments,
  };

  Kind kind = Kind::kFlag;
  char short_name = 0;
  std::string long_name;  // Without the dashes.
  std::string value_name;
  std::string help;
  // Called for each occurrence; for a flag, with an empty value.
  std::function<void(const std::string&)> apply;

  bool repeatable = false;
  bool required = false;
  bool inherited = true;  // By subcommands, before or after their names.
  std::vector<std::string> choices;
  std::vector<std::string> conflicts;  // Long names.
  // Gives what is wrong with a value, or nothing if it is right.
  std::function<std::string(const std::string&)> check;

  Option& Repeatable();
  Option& Required();
  Option& OneOf(std::vector<std::string> values);
  Option& ConflictsWith(std::string long_name);
  Option& CheckedBy(std::function<std::string(const std::string&)> function);
};

struct Command {
  using Apply = std::function<void(const std::string&)>;

  std::string name;
  std::string summary;
  std::vector<std::string> aliases;
  bool hidden = false;    // From --help, though not from --list.
  bool unlisted = false;  // From both, the completions and the manual.
  std::list<Option> options;
  std::list<Command> subcommands;
  // Taken if the next word names no subcommand.
  const Command* default_subcommand = nullptr;
  // Returns the exit code. Unset if a subcommand is required.
  std::function<absl::StatusOr<int>(Session&)> run;

  Command& Subcommand(std::string subcommand, std::string about);

  // `names` is "--long" or "-s,--long".
  Option& Flag(std::string_view names, std::string help,
               std::function<void()> apply);
  Option& Value(std::string_view names, std::string value_name,
                std::string help, Apply apply);
  Option& Positional(std::string value_name, std::string help, Apply apply);
  // `names` may be empty.
  Option& Rest(std::string_view names, std::string value_name, std::string help,
               Apply apply);
  Option& ProgramArguments(std::string help, Apply apply);

  // A place for the options to write to, which lives as long as the command.
  template <typename T>
  T& State() {
    const auto state = std::make_shared<T>();
    states.push_back(state);
    return *state;
  }
  std::vector<std::shared_ptr<void>> states;
};

}  // namespace cabin
