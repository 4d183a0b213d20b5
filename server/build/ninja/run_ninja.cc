#include "server/build/ninja/run_ninja.h"

#include "common/ownership.h"
#include "common/strings.h"
#include "server/build/plan/layout.h"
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

  const absl::StatusOr<ProcessResult> result =
      RunHelperTool(view, std::move(argv), on_output);
  for (const char* history : {".ninja_log", ".ninja_deps"})
    InheritOwner(options.work_directory / history);
  InheritOwnerBelow(PackagesDirectory(options.work_directory));
  CABIN_RETURN_IF_ERROR(result.status());
  return result->succeeded() ? absl::OkStatus()
                             : HelperToolFailure(kNinja, *result);
}

absl::Status ForgetNinjaHistory(const Path& work_directory) {
  return RemoveTree(work_directory / ".ninja_log");
}

}  // namespace cabin
