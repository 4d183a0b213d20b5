#include "client/syntax/help.h"

#include "client/output/columns.h"
#include "common/strings.h"

namespace cabin {
namespace {

std::string Section(std::string_view title, const Rows& rows) {
  return rows.empty() ? "" : Cat('\n', title, ":\n", Columns(rows, "  "));
}

void AddRow(const Option& option, Rows& rows) {
  const bool indented = option.short_name == 0 && !option.long_name.empty();
  rows.push_back(
      {Cat(indented ? "    " : "", Synopsis(option)), Description(option)});
}

}  // namespace

std::string Synopsis(const Option& option) {
  const std::string_view more =
      option.kind >= Option::Kind::kRest ||
              (option.kind == Option::Kind::kPositional && option.repeatable)
          ? "..."
          : "";
  if (option.long_name.empty()) {
    return option.required ? Cat('<', option.value_name, '>', more)
                           : Cat('[', option.value_name, ']', more);
  }
  std::string text =
      option.short_name == 0 ? "" : Cat('-', option.short_name, ", ");
  Append(text, "--", option.long_name);
  if (option.kind != Option::Kind::kFlag) {
    Append(text, " <", option.value_name, '>', more);
  }
  return text;
}

std::string Description(const Option& option) {
  if (option.choices.empty()) return option.help;
  return Cat(option.help, " [", Join(option.choices, ", "), ']');
}

std::vector<const Option*> OptionsAt(const std::vector<const Command*>& path) {
  static const Option kHelp = {
      .short_name = 'h', .long_name = "help", .help = "Print help"};
  std::vector<const Option*> options;
  for (auto step = path.rbegin(); step != path.rend(); ++step) {
    for (const Option& option : (*step)->options) {
      if (option.inherited || *step == path.back()) options.push_back(&option);
    }
  }
  options.push_back(&kHelp);
  return options;
}

std::string UsageLine(const std::vector<const Command*>& path) {
  std::string line;
  for (const Command* step : path) Append(line, step->name, ' ');
  line += "[OPTIONS]";
  const Command& command = *path.back();
  for (const Option& option : command.options) {
    if (!option.long_name.empty()) continue;
    Append(line, option.kind == Option::Kind::kRest ? " -- " : " ",
           Synopsis(option));
  }
  if (!command.subcommands.empty()) {
    line += path.size() == 1 || command.default_subcommand != nullptr
                ? " [COMMAND]"
                : " <COMMAND>";
  }
  return line;
}

std::string HelpText(const std::vector<const Command*>& path) {
  const Command& command = *path.back();
  Rows commands;
  for (const Command& subcommand : command.subcommands) {
    if (subcommand.hidden || subcommand.unlisted) continue;
    std::string names = subcommand.name;
    for (const std::string& alias : subcommand.aliases)
      Append(names, ", ", alias);
    commands.push_back({names, subcommand.summary});
  }
  Rows arguments;
  Rows options;
  for (const Option* option : OptionsAt(path)) {
    AddRow(*option, option->long_name.empty() ? arguments : options);
  }
  return Cat(command.summary, "\n\nUsage: ", UsageLine(path), '\n',
             Section("Commands", commands), Section("Arguments", arguments),
             Section("Options", options));
}

}  // namespace cabin
