// Runs the formatter and the linter. Each returns whether the files passed, and
// fails only if the tool is missing or breaks down.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/build/graph/action_graph.h"
#include "server/build/toolchain/helper_tool.h"
#include "server/runtime/memo/view.h"

namespace cabin {

enum class FormatMode { kRewrite, kCheck };

struct LintListener {
  OutputHandler on_output;
  // Gets each command before it runs, without the files.
  std::function<void(const std::vector<std::string>&)> on_command;
};

// Says which style `files` get if no .clang-format is above any of them.
void NoteIfNoStyle(View& view, const std::vector<std::string>& files);

absl::StatusOr<bool> FormatFiles(View& view,
                                 const std::vector<std::string>& files,
                                 FormatMode mode, const LintListener& listener);

struct TidyOptions {
  bool fix = false;
  bool verbose = false;
  std::optional<uint32_t> jobs;
};

// Those of `files` that `graph` compiles.
std::vector<std::string> CompiledFiles(const ActionGraph& graph,
                                       std::vector<std::string> files);

// The graph's compilation database must be in its work directory, which the
// caller has claimed. Flags that only another compiler knows are left out.
absl::StatusOr<bool> TidyFiles(View& view, const ActionGraph& graph,
                               const std::vector<std::string>& files,
                               const TidyOptions& options,
                               const LintListener& listener);

}  // namespace cabin
