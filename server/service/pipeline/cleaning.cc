#include "server/service/pipeline/cleaning.h"

#include <algorithm>

#include "server/build/clean/clean.h"
#include "server/project/config/work_directory.h"
#include "server/runtime/files/file_io.h"
#include "server/service/pipeline/build_events.h"
#include "server/service/pipeline/configuration.h"

namespace cabin {

absl::StatusOr<v1::CleanResult> AnswerClean(Call& call,
                                            const v1::CleanRequest& request) {
  const ProjectOptions options = ProjectOptionsOf(request.configuration());
  CABIN_ASSIGN_OR_RETURN(CleanPlan plan, PlanClean(call.view(), options));
  if (!request.dry_run()) {
    CABIN_ASSIGN_OR_RETURN(
        const auto claims,
        call.engine().directories.AcquireAllIn(
            plan.build_directory, call.request(),
            [&](const Path& directory) { EmitWaiting(call, directory); }));
    // A build that was waited for may have made more.
    call.engine().files.Sync();
    CABIN_ASSIGN_OR_RETURN(plan, PlanClean(call.view(), options));
    std::vector<Path> made = plan.contents.made;
    // Until its lock is gone, no build starts in a directory.
    std::ranges::stable_partition(made, [](const Path& path) {
      return path.filename() != kWorkDirectoryLock;
    });
    for (const Path& path : made) {
      CABIN_RETURN_IF_ERROR(call.request().cancellation->Check());
      CABIN_RETURN_IF_ERROR(RemoveTree(path));
    }
  }

  v1::CleanResult result;
  result.set_build_directory(plan.build_directory);
  result.set_build_directory_exists(plan.build_directory_exists);
  for (const Path& path : plan.contents.made) result.add_paths(path);
  for (const Path& path : plan.contents.kept) result.add_kept_paths(path);
  return result;
}

}  // namespace cabin
