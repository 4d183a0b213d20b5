#include "server/build/toolchain/helper_tool.h"

#include "common/strings.h"
#include "server/runtime/process/tool_death.h"

namespace cabin {
namespace {

// Holds back the end of a line, so that no character or escape sequence is cut
// in two on its way to a terminal.
class LineBuffer {
 public:
  LineBuffer(OutputStream stream, const OutputHandler& handler)
      : stream_(stream), handler_(handler) {}

  void Add(std::string_view bytes) {
    constexpr size_t kLongestLine = size_t{64} << 10;
    held_ += bytes;
    if (const size_t end = held_.rfind('\n'); end != std::string::npos) {
      Release(end + 1);
    }
    if (held_.size() > kLongestLine) Flush();
  }

  void Flush() {
    if (!held_.empty()) Release(held_.size());
  }

 private:
  void Release(size_t size) {
    handler_(stream_, std::string_view(held_).substr(0, size));
    held_.erase(0, size);
  }

  OutputStream stream_;
  const OutputHandler& handler_;
  std::string held_;
};

}  // namespace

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
  LineBuffer out(OutputStream::kStdout, on_output);
  LineBuffer err(OutputStream::kStderr, on_output);
  const auto add = [&](OutputStream stream, std::string_view bytes) {
    (stream == OutputStream::kStdout ? out : err).Add(bytes);
  };
  absl::StatusOr<ProcessResult> result =
      RunProcess({.argv = std::move(argv),
                  .working_directory = request.working_directory,
                  .environment = view.ToolEnvironment(),
                  .umask = request.umask,
                  .limits = request.limits,
                  .on_output = add},
                 *request.cancellation);
  out.Flush();
  err.Flush();
  return result;
}

absl::Status HelperToolFailure(const HelperTool& tool,
                               const ProcessResult& result) {
  return FailedPrecondition(
      {.code = std::string(tool.error_code),
       .message = Cat(tool.name, ' ', result.DescribeExit()),
       .help = HelpForDeath(result, "").value_or("see its output above")});
}

}  // namespace cabin
