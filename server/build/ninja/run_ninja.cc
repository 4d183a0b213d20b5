#include "server/build/ninja/run_ninja.h"

#include "common/strings.h"
#include "server/runtime/files/file_io.h"

namespace cabin {

absl::Status RunNinja(View& view, const NinjaOptions& options,
                      const OutputHandler& on_output) {
  CABIN_ASSIGN_OR_RETURN(const Path ninja, FindHelperTool(view, kNinja));
  std::vector<std::string> argv = {ninja};
  if (options.jobs) argv.push_back(Cat("-j", *options.jobs));
  if (options.verbose) argv.emplace_back("-v");
  argv.insert(argv.end(), {"-C", options.work_directory});
  argv.insert(argv.end(), options.arguments.begin(), options.arguments.end());

  CABIN_ASSIGN_OR_RETURN(const ProcessResult result,
                         RunHelperTool(view, std::move(argv), on_output));
  return result.succeeded() ? absl::OkStatus()
                            : HelperToolFailure(kNinja, result);
}

absl::Status ForgetNinjaHistory(const Path& work_directory) {
  return RemoveTree(work_directory / ".ninja_log");
}

}  // namespace cabin
