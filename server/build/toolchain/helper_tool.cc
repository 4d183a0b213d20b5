#include "server/build/toolchain/helper_tool.h"

#include "common/strings.h"

namespace cabin {

absl::StatusOr<Path> FindHelperTool(View& view, const HelperTool& tool) {
  const std::optional<std::string> named = view.NonEmptyVariable(tool.variable);
  if (std::optional<Path> path =
          view.FindProgram(named ? std::string_view(*named) : tool.name)) {
    return *std::move(path);
  }
  return FailedPrecondition(
      {.code = std::string(tool.error_code),
       .message = Cat(tool.name, " was not found on PATH",
                      named ? Cat(" as `", *named, "`") : ""),
       .help = Cat("install it, or set ", tool.variable, " to its path")});
}

absl::StatusOr<ProcessResult> RunHelperTool(View& view,
                                            std::vector<std::string> argv,
                                            const OutputHandler& on_output) {
  const Request& request = view.request();
  return RunProcess({.argv = std::move(argv),
                     .working_directory = request.working_directory,
                     .environment = view.ToolEnvironment(),
                     .umask = request.umask,
                     .on_output = on_output},
                    *request.cancellation);
}

absl::Status HelperToolFailure(const HelperTool& tool,
                               const ProcessResult& result) {
  return FailedPrecondition(
      {.code = std::string(tool.error_code),
       .message = Cat(tool.name, ' ', result.DescribeExit()),
       .help = "see its output above"});
}

}  // namespace cabin
