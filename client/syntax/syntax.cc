#include "client/syntax/syntax.h"

namespace cabin {
namespace {

Option& AddOption(Command& command, std::string_view names, Option option) {
  if (!names.empty() && !names.starts_with("--")) {
    option.short_name = names[1];
    names.remove_prefix(3);
  }
  if (!names.empty()) option.long_name = names.substr(2);
  return command.options.emplace_back(std::move(option));
}

}  // namespace

Option& Option::Repeatable() {
  repeatable = true;
  return *this;
}

Option& Option::Required() {
  required = true;
  return *this;
}

Option& Option::OneOf(std::vector<std::string> values) {
  choices = std::move(values);
  return *this;
}

Option& Option::ConflictsWith(std::string long_name) {
  conflicts.push_back(std::move(long_name));
  return *this;
}

Option& Option::CheckedBy(
    std::function<std::string(const std::string&)> function) {
  check = std::move(function);
  return *this;
}

Command& Command::Subcommand(std::string subcommand, std::string about) {
  return subcommands.emplace_back(
      Command{.name = std::move(subcommand), .summary = std::move(about)});
}

Option& Command::Flag(std::string_view names, std::string help,
                      std::function<void()> apply) {
  return AddOption(
      *this, names,
      {.kind = Option::Kind::kFlag,
       .help = std::move(help),
       .apply = [apply = std::move(apply)](const auto&) { apply(); }});
}

Option& Command::Value(std::string_view names, std::string value_name,
                       std::string help, Apply apply) {
  return AddOption(*this, names,
                   {.kind = Option::Kind::kValue,
                    .value_name = std::move(value_name),
                    .help = std::move(help),
                    .apply = std::move(apply)});
}

Option& Command::Positional(std::string value_name, std::string help,
                            Apply apply) {
  Option& option =
      Value("", std::move(value_name), std::move(help), std::move(apply));
  option.kind = Option::Kind::kPositional;
  return option;
}

Option& Command::Rest(std::string_view names, std::string value_name,
                      std::string help, Apply apply) {
  Option& option =
      Value(names, std::move(value_name), std::move(help), std::move(apply));
  option.kind = Option::Kind::kRest;
  return option.Repeatable();
}

Option& Command::ProgramArguments(std::string help, Apply apply) {
  Option& option = Rest("", "ARGS", std::move(help), std::move(apply));
  option.kind = Option::Kind::kProgramArguments;
  return option;
}

}  // namespace cabin
