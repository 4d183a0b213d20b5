#include "client/reference/command_place.h"

#include <algorithm>

#include "client/syntax/help.h"
#include "common/strings.h"

namespace cabin {

std::string CommandPlace::Name(std::string_view separator) const {
  std::vector<std::string> names;
  names.reserve(path.size());
  for (const Command* step : path) names.push_back(step->name);
  return Join(names, separator);
}

std::vector<const Option*> CommandPlace::NamedOptions() const {
  std::vector<const Option*> options = OptionsAt(path);
  std::erase_if(options,
                [](const Option* option) { return option->long_name.empty(); });
  return options;
}

std::vector<const Option*> CommandPlace::Arguments() const {
  std::vector<const Option*> arguments = OptionsAt(path);
  std::erase_if(arguments, [](const Option* option) {
    return !option->long_name.empty();
  });
  return arguments;
}

std::vector<CommandPlace> CommandPlace::Subcommands() const {
  std::vector<CommandPlace> places;
  for (const Command& subcommand : command().subcommands) {
    if (subcommand.unlisted) continue;
    places.push_back(*this);
    places.back().path.push_back(&subcommand);
  }
  return places;
}

std::vector<CommandPlace> CommandPlace::Flattened() const {
  std::vector<CommandPlace> all = {*this};
  for (size_t i = 0; i < all.size(); ++i) {
    std::ranges::move(all[i].Subcommands(), std::back_inserter(all));
  }
  return all;
}

std::vector<std::string> NamesOf(const Command& command) {
  std::vector<std::string> names = command.aliases;
  names.insert(names.begin(), command.name);
  return names;
}

std::vector<std::string> SpellingsOf(const Option& option) {
  std::vector<std::string> spellings;
  if (option.short_name != 0) spellings.push_back(Cat('-', option.short_name));
  spellings.push_back(Cat("--", option.long_name));
  return spellings;
}

}  // namespace cabin
