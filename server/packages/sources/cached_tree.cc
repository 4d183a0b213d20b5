#include "server/packages/sources/cached_tree.h"

#include "common/strings.h"
#include "server/runtime/files/directory_lock.h"
#include "server/runtime/files/file_io.h"

namespace cabin {

Path MarkerOf(const Path& tree) { return Cat(tree, ".ok"); }

absl::StatusOr<UniqueFd> LockTrees(View& view, const Path& directory) {
  const Request& request = view.request();
  CABIN_RETURN_IF_ERROR(CreateDirectories(directory, 0777 & ~request.umask));
  CABIN_ASSIGN_OR_RETURN(UniqueFd lock,
                         LockDirectory(directory, *request.cancellation));
  view.files().Sync();
  return lock;
}

absl::Status RefillTree(View& view, const Path& tree, std::string_view marker,
                        absl::FunctionRef<absl::Status()> fill) {
  CABIN_RETURN_IF_ERROR(RemoveTree(MarkerOf(tree)));
  CABIN_RETURN_IF_ERROR(RemoveTree(tree));
  absl::Status status = fill();
  if (status.ok()) {
    status = WriteFileAtomically(MarkerOf(tree), marker,
                                 0666 & ~view.request().umask);
  }
  if (!status.ok()) status.Update(RemoveTree(tree));
  view.files().Sync();
  return status;
}

absl::StatusOr<CachedSource> ConfirmCached(View& view,
                                           const WantedArchive& archive,
                                           const Path& tree, bool is_whole) {
  const std::optional<Path> directory = view.RealPath(tree);
  if (!is_whole || !directory || !archive.IsInPlace(view)) {
    return archive.Error(Cat("the cached copy of ", archive.Subject(), " in `",
                             tree, "` changed while it was being prepared"),
                         "run the command again");
  }
  return CachedSource{.archive = archive.destination, .directory = *directory};
}

}  // namespace cabin
