#include "server/packages/sources/cached_tree.h"

#include <unistd.h>

#include <map>
#include <system_error>

#include "common/strings.h"
#include "server/packages/sources/checksum.h"
#include "server/runtime/files/directory_lock.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

Path ChecksumFileOf(const Path& tree) { return Cat(tree, ".sum"); }
Path ShapeFileOf(const Path& tree) { return Cat(tree, ".shape"); }

// Texts by path, each to go before its path as in `sha256sum -z`.
using Lines = std::map<std::string, std::string>;

struct Inventory {
  Lines files;  // With the links that lead to one.
  Lines links;
  Lines executables;
};

absl::Status AddFiles(View& view, File directory, const std::string& prefix,
                      Inventory& inventory) {
  const Shared<Listing> listing = view.ListingOf(directory);
  if (listing == nullptr) return FileError("list", PathOf(directory), EIO);
  for (const std::string& name : listing->names()) {
    File file = view.files().Find(directory, name);
    const Digest digest = view.Content(file);
    if (digest != Digest()) inventory.files[prefix + name] = digest.Hex();
    // The use of its content covers its shape.
    const FileShape shape = view.files().Shape(file).value;
    if (shape.real != file) {
      std::error_code error;
      inventory.links[prefix + name] = Cat(
          "link ", std::filesystem::read_symlink(PathOf(file), error), '\0');
    } else if (digest == Digest()) {
      CABIN_RETURN_IF_ERROR(
          AddFiles(view, file, Cat(prefix, name, '/'), inventory));
    } else if (shape.executable) {
      inventory.executables[prefix + name] = "executable";
    }
  }
  return absl::OkStatus();
}

struct TreeDigests {
  Digest files;
  Digest with_links;
  Digest with_modes;
};

absl::StatusOr<Shared<TreeDigests>> DigestsOf(View& view, const Path& tree) {
  return view.Memoize<TreeDigests>(
      tree.native(), [&](View& inner) -> absl::StatusOr<TreeDigests> {
        Inventory inventory;
        File top = inner.Find(inner.RealPath(tree).value_or(tree).native());
        CABIN_RETURN_IF_ERROR(AddFiles(inner, top, "", inventory));
        std::string all;
        const auto with = [&](const Lines& lines) {
          for (const auto& [path, text] : lines) {
            Append(all, text, "  ", path, '\0');
          }
          return Digest::Of(all);
        };
        return TreeDigests{with(inventory.files), with(inventory.links),
                           with(inventory.executables)};
      });
}

std::string ShapeText(const TreeDigests& digests, const Omissions& omissions) {
  std::string text =
      Hasher().Add(digests.with_modes).AddAll(omissions).Finish().Hex();
  for (const std::string& omission : omissions) Append(text, '\0', omission);
  return text;
}

absl::Status Mark(View& view, const Path& tree, std::string_view marker,
                  const Omissions& omissions) {
  const mode_t mode = 0666 & ~view.request().umask;
  view.files().Sync();
  CABIN_ASSIGN_OR_RETURN(const auto digests, DigestsOf(view, tree));
  CABIN_RETURN_IF_ERROR(WriteFileAtomically(
      ChecksumFileOf(tree), ChecksumText(digests->files), mode));
  CABIN_RETURN_IF_ERROR(WriteFileAtomically(
      ShapeFileOf(tree), ShapeText(*digests, omissions), mode));
  return WriteFileAtomically(MarkerOf(tree), marker, mode);
}

bool IsReadOnly(const Path& tree) {
  return access(tree.parent_path().c_str(), W_OK) != 0;
}

}  // namespace

Path MarkerOf(const Path& tree) { return Cat(tree, ".ok"); }

absl::StatusOr<std::string> ChecksumOfTree(View& view, const Path& tree) {
  CABIN_ASSIGN_OR_RETURN(const auto digests, DigestsOf(view, tree));
  return ChecksumText(digests->with_links);
}

bool IsIntact(View& view, const Path& tree) {
  if (view.Kind(MarkerOf(tree)) != FileKind::kFile) return false;
  const absl::StatusOr<std::string> recorded = view.Read(ChecksumFileOf(tree));
  if (!recorded.ok()) return view.RequestPolicy().frozen || IsReadOnly(tree);
  const auto digests = DigestsOf(view, tree);
  return digests.ok() && ChecksumText((*digests)->files) == *recorded;
}

std::optional<Omissions> OmissionsOf(View& view, const Path& tree) {
  const absl::StatusOr<std::string> text = view.Read(ShapeFileOf(tree));
  if (!text.ok() || text->empty()) return std::nullopt;
  const std::vector<std::string_view> parts = Split(*text, '\0');
  Omissions omissions(parts.begin() + 1, parts.end());
  const auto digests = DigestsOf(view, tree);
  if (!digests.ok() || ShapeText(**digests, omissions) != *text) {
    return std::nullopt;
  }
  return omissions;
}

bool HasItsShape(View& view, const Path& tree) {
  return OmissionsOf(view, tree) || IsReadOnly(tree);
}

void WarnOfOmissions(View& view, const Path& tree, const Diagnostic& like) {
  for (const std::string& omission :
       OmissionsOf(view, tree).value_or(Omissions())) {
    Diagnostic warning = like;
    warning.severity = Severity::kWarning;
    warning.message = Cat(like.message, " is used without ", omission);
    view.Report(std::move(warning));
  }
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
                        absl::FunctionRef<absl::StatusOr<Omissions>()> fill) {
  CABIN_RETURN_IF_ERROR(RemoveTree(MarkerOf(tree)));
  CABIN_RETURN_IF_ERROR(RemoveTree(tree));
  const absl::StatusOr<Omissions> omissions = fill();
  absl::Status status = omissions.ok() ? Mark(view, tree, marker, *omissions)
                                       : omissions.status();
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
