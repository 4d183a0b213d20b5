// Applies one compile's flags to a file that it does not compile.
#pragma once

#include <string>
#include <vector>

#include "server/build/graph/action_graph.h"

namespace cabin {

// "c" or "c++", as compilers spell them.
std::string_view CompilerLanguageName(Language language);

// The command of `compile` without what names its own input and outputs.
std::vector<std::string> SharedArguments(const ActionGraph& graph,
                                         const Action& compile);

// A command that checks the syntax of `file`, and writes nothing.
std::vector<std::string> BorrowedCommand(const ActionGraph& graph,
                                         const Action& compile,
                                         const Path& file);

// `graph` and, as its last action, a check of `file` that needs all that
// `compile` needs.
ActionGraph WithBorrowedCheck(ActionGraph graph, ActionId compile,
                              const Path& file);

}  // namespace cabin
