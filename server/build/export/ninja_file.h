#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/build/graph/action_graph.h"

namespace cabin {

// The file's name in the graph's work directory.
inline constexpr std::string_view kNinjaFileName = "build.ninja";

// The whole graph, with `goals` as the default targets. Fails if a path or flag
// holds a character that Ninja has no way to write, such as a line break.
absl::StatusOr<std::string> RenderNinjaFile(const ActionGraph& graph,
                                            const std::vector<ActionId>& goals);

}  // namespace cabin
