#include "server/packages/sources/cached_tree.h"

#include <unistd.h>

#include <map>

#include "common/strings.h"
#include "server/packages/sources/checksum.h"
#include "server/runtime/files/directory_lock.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

Path ChecksumFileOf(const Path& tree) { return Cat(tree, ".sum"); }

absl::Status AddFiles(View& view, File directory, const std::string& prefix,
                      std::map<std::string, Digest>& files) {
  const Shared<Listing> listing = view.ListingOf(directory);
  if (listing == nullptr) return FileError("list", PathOf(directory), EIO);
  for (const std::string& name : listing->names()) {
    File file = view.files().Find(directory, name);
    if (const Digest digest = view.Content(file); digest != Digest()) {
      files.emplace(prefix + name, digest);
    } else if (view.Resolve(file) == file) {
      CABIN_RETURN_IF_ERROR(
          AddFiles(view, file, Cat(prefix, name, '/'), files));
    }
  }
  return absl::OkStatus();
}

absl::Status Mark(View& view, const Path& tree, std::string_view marker) {
  const mode_t mode = 0666 & ~view.request().umask;
  view.files().Sync();
  CABIN_ASSIGN_OR_RETURN(const std::string checksum,
                         ChecksumOfFiles(view, tree));
  CABIN_RETURN_IF_ERROR(
      WriteFileAtomically(ChecksumFileOf(tree), checksum, mode));
  return WriteFileAtomically(MarkerOf(tree), marker, mode);
}

}  // namespace

Path MarkerOf(const Path& tree) { return Cat(tree, ".ok"); }

absl::StatusOr<std::string> ChecksumOfFiles(View& view, const Path& tree) {
  CABIN_ASSIGN_OR_RETURN(
      const Shared<Digest> digest,
      view.Memoize<Digest>(
          Cat("files of ", tree), [&](View& inner) -> absl::StatusOr<Digest> {
            std::map<std::string, Digest> files;
            File top = inner.Find(inner.RealPath(tree).value_or(tree).native());
            CABIN_RETURN_IF_ERROR(AddFiles(inner, top, "", files));
            Hasher hasher;
            for (const auto& [name, content] : files)
              hasher.AddRaw(Cat(content.Hex(), "  ", name, '\0'));
            return hasher.Finish();
          }));
  return ChecksumText(*digest);
}

bool IsIntact(View& view, const Path& tree) {
  if (view.Kind(MarkerOf(tree)) != FileKind::kFile) return false;
  const absl::StatusOr<std::string> recorded = view.Read(ChecksumFileOf(tree));
  if (recorded.ok()) return ChecksumOfFiles(view, tree) == recorded;
  return view.RequestPolicy().frozen ||
         access(tree.parent_path().c_str(), W_OK) != 0;
}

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
  if (status.ok()) status = Mark(view, tree, marker);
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
