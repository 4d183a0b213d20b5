#pragma once

#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "server/build/graph/action_graph.h"
#include "server/runtime/files/file_io.h"

namespace cabin {

// The file's name in the graph's work directory.
inline constexpr std::string_view kNinjaFileName = "build.ninja";

// The whole graph, with `goals` as the default targets. Fails if a path or flag
// holds a character that Ninja has no way to write, such as a line break.
absl::Status StreamNinjaFile(const ActionGraph& graph,
                             const std::vector<ActionId>& goals,
                             PieceConsumer consume);

}  // namespace cabin
