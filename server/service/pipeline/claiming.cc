#include "server/service/pipeline/claiming.h"

#include "server/runtime/allowed_roots.h"
#include "server/service/pipeline/build_events.h"

namespace cabin {

absl::StatusOr<DirectoryClaims::Claim> ClaimDirectory(Call& call,
                                                      const Path& directory) {
  CABIN_RETURN_IF_ERROR(CheckAllowed(call.request(), directory));
  bool waited = false;
  auto claim =
      call.engine().directories.Acquire(directory, call.request(), [&] {
        waited = true;
        EmitWaiting(call, directory);
      });
  // Takes in the other command's outputs, or the directory just created.
  if (waited || call.view().Fork().Kind(directory) != FileKind::kDirectory) {
    call.engine().files.Sync();
  }
  return claim;
}

}  // namespace cabin
