#include "client/syntax/parser.h"

#include <CLI/CLI.hpp>
#include <algorithm>

#include "common/diagnostic.h"
#include "common/strings.h"
#include "common/suggest.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;
using enum Option::Kind;

// Finds the command and sets aside the words that are not Cabin's to read, so
// that CLI11 sees one flat command and only that one has to be set up.
class Router {
 public:
  explicit Router(const Command& root) { Enter(root); }

  absl::Status Route(const Words& words) {
    for (size_t i = 0; i < words.size(); ++i) {
      const std::string& word = words[i];
      if (rest_option != nullptr) {
        rest.push_back(word);
      } else if (word == "--") {
        rest_option = Find([](const Option& option) {
          return option.kind >= kRest && option.long_name.empty();
        });
        if (rest_option != nullptr) continue;
        own.insert(own.end(), words.begin() + static_cast<ptrdiff_t>(i),
                   words.end());
        break;
      } else if (word == "-h" || word == "--help") {
        invocation.wants_help = true;
      } else if (word.size() < 2 || word[0] != '-') {
        CABIN_RETURN_IF_ERROR(RouteOperand(word));
      } else {
        CABIN_RETURN_IF_ERROR(RouteOption(words, i));
      }
    }
    if (!invocation.wants_help) EnterDefault();
    return absl::OkStatus();
  }

  absl::Status UsageError(std::string message,
                          const std::string& help = "") const {
    std::string command;
    for (const Command* step : invocation.path)
      Append(command, step->name, ' ');
    return InvalidInput(
        {.code = "cabin::cli::usage",
         .message = std::move(message),
         .help = help.empty() ? Cat("see `", command, "--help`") : help});
  }

  absl::Status UnexpectedOperands(const Words& operands) const {
    const bool may_be_package =
        operands.size() == 1 && operands[0].find_first_of("./ ") == kNone &&
        std::ranges::count(options, 'p', &Option::short_name) > 0;
    return UsageError(
        Cat("unexpected argument `", Join(operands, " "), '`'),
        may_be_package ? Cat("if it is a package, write `-p ", operands[0], '`')
                       : "");
  }

  Invocation invocation;
  std::vector<const Option*> options;
  Words own;
  const Option* rest_option = nullptr;
  Words rest;

 private:
  void Enter(const Command& command) {
    invocation.path.push_back(&command);
    std::erase_if(options, [](const Option* o) { return !o->inherited; });
    for (const Option& option : command.options) options.push_back(&option);
  }

  bool EnterDefault() {
    const Command* fallback = invocation.path.back()->default_subcommand;
    if (fallback != nullptr) Enter(*fallback);
    return fallback != nullptr;
  }

  template <typename Predicate>
  const Option* Find(Predicate predicate) const {
    const auto found = std::ranges::find_if(
        options, [&](const Option* option) { return predicate(*option); });
    return found == options.end() ? nullptr : *found;
  }

  bool StartProgramArguments(const std::string& word) {
    rest_option =
        Find([](const Option& o) { return o.kind == kProgramArguments; });
    if (rest_option != nullptr) rest.push_back(word);
    return rest_option != nullptr;
  }

  absl::Status RouteOperand(const std::string& word) {
    const Command& command = *invocation.path.back();
    if (command.subcommands.empty()) {
      if (!StartProgramArguments(word)) own.push_back(word);
      return absl::OkStatus();
    }
    Words names;
    for (const Command& subcommand : command.subcommands) {
      if (subcommand.name == word ||
          std::ranges::count(subcommand.aliases, word) > 0) {
        Enter(subcommand);
        return absl::OkStatus();
      }
      // The opposite of a command is no slip for it.
      if (word != Cat("un", subcommand.name)) names.push_back(subcommand.name);
    }
    return UsageError(
        Cat("unrecognized subcommand `", word, '`'),
        word == "uninstall"
            ? "Cabin removes no installed file; delete them yourself. An "
              "install under an empty `--prefix` shows which they are"
            : DidYouMean(word, names));
  }

  // Advances `i` past the option's value.
  absl::Status RouteOption(const Words& words, size_t& i) {
    const std::string& word = words[i];
    const Option* option = nullptr;
    std::optional<std::string> value;
    if (word.starts_with("--")) {
      const size_t equals = word.find('=');
      const std::string name = word.substr(0, equals).substr(2);
      option = Find([&](const Option& o) {
        return !name.empty() && o.long_name == name;
      });
      if (equals != std::string::npos) value = word.substr(equals + 1);
    } else {
      // In -vj4, the first option that takes a value ends the group.
      for (size_t at = 1; at < word.size(); ++at) {
        option =
            Find([&](const Option& o) { return o.short_name == word[at]; });
        if (option == nullptr) break;
        if (option->kind == kFlag) continue;
        if (at > 1) own.push_back(word.substr(0, at));
        if (at + 1 < word.size()) {
          value = word.substr(at + (word[at + 1] == '=' ? 2 : 1));
        }
        break;
      }
    }
    if (option == nullptr) {
      return EnterDefault() ? RouteOption(words, i) : UnknownOption(word);
    }
    if (option->kind == kRest) {
      rest_option = option;
      if (value) rest.push_back(*value);
    } else if (option->kind == kFlag) {
      if (value)
        return UsageError(Cat("`--", option->long_name, "` takes no value"));
      own.push_back(word);
    } else {
      if (!value && i + 1 < words.size() && !words[i + 1].starts_with("--")) {
        value = words[++i];
      }
      if (!value) {
        return UsageError(Cat("a value is required for `", word, '`'));
      }
      own.insert(own.end(), {Cat("--", option->long_name), *value});
    }
    return absl::OkStatus();
  }

  absl::Status UnknownOption(const std::string& word) {
    Words names;
    for (const Option* option : options) {
      if (!option->long_name.empty())
        names.push_back(Cat("--", option->long_name));
    }
    const std::string guess = DidYouMean(word.substr(0, word.find('=')), names);
    if (!StartProgramArguments(word))
      return UsageError(Cat("unexpected argument `", word, '`'), guess);
    if (guess.empty()) return absl::OkStatus();
    invocation.warnings.push_back(
        {.severity = Severity::kWarning,
         .code = "cabin::cli::no_effect",
         .message = Cat('`', word.substr(0, word.find('=')),
                        "` is no flag of Cabin's, so it and all after it go to "
                        "the program"),
         .help = Cat(guess, " If it is the program's, put `--` before it")});
    return absl::OkStatus();
  }
};

CLI::Option* Declare(CLI::App& app, const Option& option) {
  std::string names = option.kind == kPositional ? option.value_name
                                                 : Cat("--", option.long_name);
  if (option.short_name != 0) Append(names, ",-", option.short_name);
  CLI::Option* declared =
      option.kind == kFlag ? app.add_flag(names) : app.add_option(names);
  if (option.kind == kPositional && option.repeatable)
    declared->expected(1, -1)->allow_extra_args();
  if (option.repeatable || option.kind == kFlag) declared->take_all();
  if (!option.choices.empty()) declared->check(CLI::IsMember(option.choices));
  if (option.check) declared->check(option.check);
  return declared->required(option.required)->each(option.apply);
}

}  // namespace

absl::StatusOr<Invocation> ParseCommandLine(const Command& root,
                                            const Words& words) {
  Router router(root);
  CABIN_RETURN_IF_ERROR(router.Route(words));
  if (router.invocation.wants_help) return router.invocation;

  CLI::App app;
  app.set_help_flag();
  std::vector<std::pair<const Option*, CLI::Option*>> declared;
  for (const Option* option : router.options) {
    if (option->kind < kRest)
      declared.emplace_back(option, Declare(app, *option));
  }
  for (const auto& [option, ours] : declared) {
    for (const auto& [other, theirs] : declared) {
      if (std::ranges::count(option->conflicts, other->long_name) > 0) {
        ours->excludes(theirs);
      }
    }
  }
  try {
    app.parse(Words(router.own.rbegin(), router.own.rend()));
  } catch (const CLI::ExcludesError& error) {
    return router.UsageError(
        ReplaceAll(error.what(), " excludes ", " cannot be used with "));
  } catch (const CLI::ExtrasError&) {
    return router.UnexpectedOperands(app.remaining());
  } catch (const CLI::ValidationError& error) {
    return router.UsageError(Cat("invalid value for ", error.what()));
  } catch (const CLI::ParseError& error) {
    return router.UsageError(error.what());
  }
  for (const auto& [option, parsed] : declared) {
    for (const std::string& value : parsed->results()) {
      router.invocation.given.emplace_back(option,
                                           option->kind == kFlag ? "" : value);
    }
  }
  for (const std::string& word : router.rest) router.rest_option->apply(word);
  return router.invocation;
}

}  // namespace cabin
