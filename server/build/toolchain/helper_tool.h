// Programs beside the toolchain that Cabin runs: Ninja, pkg-config, the
// formatter and the linter.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/runtime/memo/view.h"
#include "server/runtime/process/process.h"

namespace cabin {

struct HelperTool {
  std::string_view name;
  std::string_view variable;  // Names a program to use in its place.
  std::string_view error_code;
};

absl::StatusOr<Path> FindHelperTool(View& view, const HelperTool& tool);

using OutputHandler = std::function<void(OutputStream, std::string_view)>;

// Runs `argv` in the caller's directory, with the tool environment and no time
// limit. What it reads is not recorded.
absl::StatusOr<ProcessResult> RunHelperTool(View& view,
                                            std::vector<std::string> argv,
                                            const OutputHandler& on_output);

// The error for a run that failed after its output was passed on.
absl::Status HelperToolFailure(const HelperTool& tool,
                               const ProcessResult& result);

}  // namespace cabin
