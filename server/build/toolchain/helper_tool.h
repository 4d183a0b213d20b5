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

inline constexpr HelperTool kPkgConfig = {
    .name = "pkg-config",
    .variable = "CABIN_PKG_CONFIG",
    .error_code = "cabin::system_deps::executable_not_found"};
inline constexpr HelperTool kNinja = {
    .name = "ninja", .variable = "NINJA", .error_code = "cabin::ninja::error"};
inline constexpr HelperTool kFormatter = {.name = "clang-format",
                                          .variable = "CABIN_FMT",
                                          .error_code = "cabin::fmt::error"};
inline constexpr HelperTool kLinter = {.name = "run-clang-tidy",
                                       .variable = "CABIN_TIDY",
                                       .error_code = "cabin::tidy::error"};

absl::StatusOr<Path> FindHelperTool(View& view, const HelperTool& tool);

using OutputHandler = std::function<void(OutputStream, std::string_view)>;

// Runs `argv` in the caller's directory, with the tool environment and no time
// limit. What it reads is not recorded. `on_output` gets whole lines, but for
// the last and any of more than 64 KiB.
absl::StatusOr<ProcessResult> RunHelperTool(View& view,
                                            std::vector<std::string> argv,
                                            const OutputHandler& on_output);

// The error for a run that failed after its output was passed on.
absl::Status HelperToolFailure(const HelperTool& tool,
                               const ProcessResult& result);

}  // namespace cabin
