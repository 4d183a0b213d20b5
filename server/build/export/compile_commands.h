#pragma once

#include <string>
#include <string_view>

#include "server/build/graph/action_graph.h"

namespace cabin {

// The file's name in the graph's work directory.
inline constexpr std::string_view kCompileCommandsName =
    "compile_commands.json";

// A JSON compilation database with an entry for each compile action.
std::string RenderCompileCommands(const ActionGraph& graph);

}  // namespace cabin
