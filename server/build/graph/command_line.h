#pragma once

#include <string>
#include <vector>

#include "server/build/graph/action_graph.h"

namespace cabin {

// The tool and its arguments, without the compiler wrapper.
std::vector<std::string> CommandLine(const ActionGraph& graph,
                                     const Action& action);

// As CommandLine, after the recipe's wrapper if it has one.
std::vector<std::string> WrappedCommandLine(const ActionGraph& graph,
                                            const Action& action);

// Where a compile, check or link lists the files that it read.
std::string DepfilePath(const ActionGraph& graph, const Action& action);

// Ends the name of a check's stamp, after the name of the object.
inline constexpr std::string_view kCheckStampSuffix = ".check";

}  // namespace cabin
