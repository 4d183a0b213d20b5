#include "server/packages/git/git_cache.h"

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <optional>

#include "absl/cleanup/cleanup.h"
#include "common/full_disk.h"
#include "common/strings.h"
#include "server/packages/archive/extract.h"
#include "server/packages/sources/cached_tree.h"
#include "server/packages/sources/checksum.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

constexpr std::string_view kTreesDirectory = "git/sha256";
// A repository has tests, documents and more that a package would leave out.
constexpr size_t kMostEntries = 200'000;

Path TreeIn(const SourceCache& cache, std::string_view checksum) {
  return cache.directory / kTreesDirectory /
         ParseChecksum(checksum).value_or(Digest()).Hex();
}

bool IsCached(View& view, const SourceCache& cache, std::string_view checksum) {
  const Path tree = TreeIn(cache, checksum);
  if (!IsIntact(view, tree)) return false;
  const Digest archive = view.Content(CommitArchiveIn(cache, checksum));
  const std::string marker = view.Read(MarkerOf(tree)).value_or("");
  // An earlier release left the marker empty.
  return marker == archive.Hex() ||
         (marker.empty() && archive != Digest() && view.RequestPolicy().frozen);
}

absl::Status Move(const Path& from, const Path& to) {
  if (std::rename(from.c_str(), to.c_str()) == 0) return absl::OkStatus();
  return FileError("create", to.native(), errno);
}

std::optional<Path> FindVendored(View& view, const SourceCache& cache,
                                 const WantedCommit& wanted) {
  if (wanted.checksum.empty()) return std::nullopt;
  for (const Path& vendor : cache.vendor_directories) {
    Path archive = vendor / VendoredCommitPath(wanted.commit);
    if (view.Kind(archive) == FileKind::kFile) return archive;
  }
  return std::nullopt;
}

// Takes the files from the archive `at_hand`, or else from the repository. Sets
// the commit and the checksum.
absl::StatusOr<CachedCommit> Fill(View& view, const SourceCache& cache,
                                  const WantedCommit& wanted,
                                  const std::optional<Path>& at_hand) {
  const Path trees = cache.directory / kTreesDirectory;
  CABIN_RETURN_IF_ERROR(CreateDirectories(trees, 0777 & ~view.request().umask));
  std::string name = trees / Cat(AtomicFile::kTemporaryPrefix, "XXXXXX");
  if (mkdtemp(name.data()) == nullptr) return FileError("create", name, errno);
  const Path scratch = name;
  const absl::Cleanup remove = [&] { RemoveTree(scratch).IgnoreError(); };

  const Path archive = scratch / "files.tar.gz";
  const Path files = scratch / "files";
  CachedCommit result = {.commit = wanted.commit};
  if (at_hand) {
    CABIN_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(*at_hand));
    CABIN_RETURN_IF_ERROR(
        WriteFileAndParents(archive, bytes, view.request().umask));
  } else {
    CABIN_ASSIGN_OR_RETURN(result.commit,
                           ExportCommit(view, wanted, scratch, archive));
  }
  const std::string origin = at_hand ? at_hand->native() : wanted.source.url;
  if (const absl::Status extracted =
          ExtractArchive(view.request(), archive, files,
                         {.symlinks = ExtractOptions::Symlinks::kSkip,
                          .limits = {.entries = kMostEntries}});
      !extracted.ok()) {
    return Prefixed(Cat('`', wanted.package, "` from ", origin, ": "),
                    extracted);
  }
  // Not that of the archive, whose bytes differ between versions of git.
  view.files().Sync();
  CABIN_ASSIGN_OR_RETURN(result.checksum, ChecksumOfFiles(view, files));
  if (!wanted.checksum.empty() &&
      Lowercase(wanted.checksum) != result.checksum) {
    return wanted.Error(
        Cat("checksum mismatch for locked package `", wanted.package,
            "`: it is ", wanted.checksum, " in cabin.lock, but the files from ",
            origin, " have ", result.checksum),
        "a commit never changes; restore cabin.lock and any vendored copy from "
        "version control");
  }

  const Path tree = TreeIn(cache, result.checksum);
  CABIN_ASSIGN_OR_RETURN(const UniqueFd lock,
                         LockTrees(view, tree.parent_path()));
  if (IsCached(view, cache, result.checksum)) return result;
  CABIN_RETURN_IF_ERROR(
      RefillTree(view, tree, view.Content(archive).Hex(), [&] {
        CABIN_RETURN_IF_ERROR(
            Move(archive, CommitArchiveIn(cache, result.checksum)));
        return Move(files, tree);
      }));
  return result;
}

absl::StatusOr<CachedCommit> FillIfNeeded(View& view, const SourceCache& cache,
                                          const WantedCommit& wanted) {
  if (!wanted.checksum.empty() && IsCached(view, cache, wanted.checksum)) {
    return CachedCommit{wanted.commit, wanted.checksum};
  }
  if (view.request().policy.frozen) {
    return wanted.Error(Cat("cannot use `", wanted.package,
                            "`: --frozen was specified and the commit is not "
                            "cached"),
                        "run `cabin fetch` once without --frozen");
  }
  // The archive that was kept may mend its tree without a connection.
  if (const Path kept = CommitArchiveIn(cache, wanted.checksum);
      view.Kind(kept) == FileKind::kFile) {
    absl::StatusOr<CachedCommit> mended = Fill(view, cache, wanted, kept);
    if (mended.ok() || IsFullDisk(mended.status())) return mended;
  }
  return Fill(view, cache, wanted, FindVendored(view, cache, wanted));
}

}  // namespace

absl::StatusOr<CachedCommit> ObtainCommit(View& view, const SourceCache& cache,
                                          const WantedCommit& wanted) {
  // Filling reads files that it then changes.
  View filling = view.Fork();
  CABIN_ASSIGN_OR_RETURN(CachedCommit cached,
                         FillIfNeeded(filling, cache, wanted));
  const Path tree = TreeIn(cache, cached.checksum);
  const std::optional<Path> directory = view.RealPath(tree);
  if (!directory || !IsCached(view, cache, cached.checksum)) {
    return wanted.Error(Cat("the cached copy of `", wanted.package, "` in `",
                            tree, "` changed while it was being prepared"),
                        "run the command again");
  }
  cached.directory = *directory;
  return cached;
}

Path CommitArchiveIn(const SourceCache& cache, std::string_view checksum) {
  return Cat(TreeIn(cache, checksum), ExtensionOf(ArchiveFormat::kTarGz));
}

Path VendoredCommitPath(std::string_view commit) {
  return Cat("git/", commit, ExtensionOf(ArchiveFormat::kTarGz));
}

}  // namespace cabin
