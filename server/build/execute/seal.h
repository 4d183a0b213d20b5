#pragma once

#include <optional>

#include "server/build/graph/action_graph.h"
#include "server/build/inputs/flag_effects.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Joins an action's `key` to its outputs as they are now; see OutputRecord. All
// zeros if someone has replaced what was `written`.
Digest SealOf(View& view, const Recipe& recipe, const Action& action,
              const FlagEffects& flags, const Digest& key,
              std::optional<Digest> written = std::nullopt);

}  // namespace cabin
