// What the executor knows of distcc, which does the scheduling across machines.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "server/build/graph/action_graph.h"
#include "server/build/inputs/flag_effects.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Whether the recipe's work can leave this machine. A check cannot.
bool UsesDistcc(const Recipe& recipe);

// False if the compile writes or reads more than distcc would carry.
bool IsDistributed(const Recipe& recipe, const FlagEffects& flags);

// How many compiles the hosts of the graph's distcc take at once. 0 if it has
// no distcc or that has no hosts. `view` is only used for forks.
uint32_t DistributedSlots(const View& view, const ActionGraph& graph);

// Leaves out distcc's remarks on its hosts, which say nothing of the source and
// would be out of place when the result is restored.
std::string WithoutDistccRemarks(std::string_view messages);

}  // namespace cabin
