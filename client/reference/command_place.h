#pragma once

#include <string>
#include <vector>

#include "client/syntax/syntax.h"

namespace cabin {

// A command together with the commands above it.
struct CommandPlace {
  std::vector<const Command*> path;  // From the root.

  const Command& command() const { return *path.back(); }
  // "cabin daemon stop", with `separator` for the spaces.
  std::string Name(std::string_view separator = " ") const;
  // Those that have a name, inherited ones and --help too.
  std::vector<const Option*> NamedOptions() const;
  std::vector<const Option*> Arguments() const;
  // All but the unlisted ones.
  std::vector<CommandPlace> Subcommands() const;
  // This one and all that is listed below it, parents first.
  std::vector<CommandPlace> Flattened() const;
};

// A command's name, and then its aliases.
std::vector<std::string> NamesOf(const Command& command);

// Such as "-j" and "--jobs".
std::vector<std::string> SpellingsOf(const Option& option);

}  // namespace cabin
