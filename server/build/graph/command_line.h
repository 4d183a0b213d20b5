#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "server/build/graph/action_graph.h"

namespace cabin {

// The tool and its arguments, without the compiler wrapper. A prefix header is
// read as text, so that editors and linters can follow the command too.
std::vector<std::string> CommandLine(const ActionGraph& graph,
                                     const Action& action);

// As CommandLine, with all that speeds it up: the recipe's wrapper and its
// precompiled header.
std::vector<std::string> WrappedCommandLine(const ActionGraph& graph,
                                            const Action& action);

// Whether a compile can reach the outputs of a step. Its command then depends
// on the name of the work directory.
bool ReadsGeneratedFiles(const ActionGraph& graph, const Recipe& recipe);

// Where a compile, check or link lists the files that it read.
std::string DepfilePath(const ActionGraph& graph, const Action& action);

// GCC precompiles this, with the header forced in: it would warn of a
// `#pragma once` in the main file. Depfiles list it.
inline constexpr std::string_view kEmptySource = "/dev/null";

// The precompiled header that compiles with `recipe` read; empty if none.
std::string_view PrecompiledInput(const Recipe& recipe);

// Ends the name of a check's stamp, after the name of the object.
inline constexpr std::string_view kCheckStampSuffix = ".check";

// __FILE__ names third-party sources through a link of this name in the default
// build directory.
inline constexpr std::string_view kSourceCacheLink = ".sources";

}  // namespace cabin
