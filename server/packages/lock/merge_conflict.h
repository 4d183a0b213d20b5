// A cabin.lock that two branches changed, as version control leaves it.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "server/packages/lock/lockfile.h"

namespace cabin {

// The whole file as each party has it. What belongs to another is a blank line,
// so that every line keeps its number.
struct ConflictedText {
  std::string ours;
  std::string theirs;
  // Only if every conflict shows it, as in git's `diff3` style.
  std::optional<std::string> base;
};

// Nothing unless `text` has conflict markers, all of them in order.
std::optional<ConflictedText> SplitAtConflicts(std::string_view text);

// A lockfile with `conflict` set and the pins of both sides, for a resolution
// to choose from. A pin of `base` that one side has moved is left out. Of two
// commits of one source it has that of the higher version, or else ours.
Lockfile JoinSides(const Lockfile& ours, const Lockfile& theirs,
                   const Lockfile& base);

}  // namespace cabin
