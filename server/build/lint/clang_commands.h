// Turns the commands of another compiler into ones that clang-tidy can follow.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "server/build/graph/action_graph.h"
#include "server/runtime/memo/view.h"

namespace cabin {

using FlagSet = std::set<std::string, std::less<>>;

// The flags of the graph's compiles that Clang may not know.
FlagSet DoubtfulFlags(const ActionGraph& graph);

// A graph that compiles `source` alone with `flags`, and the compiler of
// `graph`, which must have a compile.
ActionGraph TrialGraph(const ActionGraph& graph, const Path& source,
                       const FlagSet& flags);

// Those of `flags` that an error in Clang's `messages` is about.
FlagSet RefusedFlags(const FlagSet& flags, std::string_view messages);

// `graph` without `refused`, and without what launches its compilers. Nothing
// if that would change nothing.
std::optional<ActionGraph> ForClang(View& view, const ActionGraph& graph,
                                    const FlagSet& refused);

}  // namespace cabin
