#pragma once

#include <string>
#include <string_view>

#include "server/build/graph/action_graph.h"
#include "server/runtime/files/file_io.h"

namespace cabin {

// The file's name in the graph's work directory.
inline constexpr std::string_view kCompileCommandsName =
    "compile_commands.json";

// A JSON compilation database with an entry for each compile action.
absl::Status StreamCompileCommands(const ActionGraph& graph,
                                   PieceConsumer consume);
// The same in one piece.
std::string RenderCompileCommands(const ActionGraph& graph);

}  // namespace cabin
