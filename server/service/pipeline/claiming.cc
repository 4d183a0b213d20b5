#include "server/service/pipeline/claiming.h"

#include <unistd.h>

#include <cstdio>

#include "common/strings.h"
#include "server/build/clean/outputs.h"
#include "server/project/config/work_directory.h"
#include "server/runtime/allowed_roots.h"
#include "server/service/pipeline/build_events.h"

namespace cabin {
namespace {

// Another tool may have built where Cabin is about to for the first time.
absl::Status SetAsideForeignExports(Call& call, const Path& directory) {
  if (access((directory / kWorkDirectoryLock).c_str(), F_OK) == 0)
    return absl::OkStatus();
  for (const Path& file : ForeignExportsIn(directory)) {
    std::string aside = Cat(file, ".orig");
    while (access(aside.c_str(), F_OK) == 0) aside += '~';
    if (std::rename(file.c_str(), aside.c_str()) != 0 && errno != ENOENT)
      return FileError("rename", file.native(), errno);
    call.engine().files.Sync();
    call.Report({.severity = Severity::kWarning,
                 .code = "cabin::build::foreign_file",
                 .message = Cat("Cabin did not write `", file,
                                "`, and has moved it to `", aside, '`'),
                 .help = "to keep two build systems apart, give Cabin another "
                         "directory with `--build-dir`"});
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<DirectoryClaims::Claim> ClaimDirectory(Call& call,
                                                      const Path& directory) {
  CABIN_RETURN_IF_ERROR(CheckAllowed(call.request(), directory));
  CABIN_RETURN_IF_ERROR(SetAsideForeignExports(call, directory));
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
