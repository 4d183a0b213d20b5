#include "server/packages/git/git_cache.h"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "common/full_disk.h"
#include "common/ownership.h"
#include "common/strings.h"
#include "server/packages/archive/extract.h"
#include "server/packages/git/earlier_cache.h"
#include "server/packages/git/git_export.h"
#include "server/packages/sources/cached_tree.h"
#include "server/runtime/files/file_io.h"
#include "server/runtime/memo/outdated.h"

namespace cabin {
namespace {

constexpr std::string_view kTreesDirectory = "git/sha256";
// A repository has tests, documents and more that a package would leave out.
constexpr size_t kMostEntries = 200'000;
// Ends the marker of a tree that lacks a submodule.
constexpr std::string_view kPartialMark = " partial";
constexpr std::string_view kPartialPrefix = "partial-";

enum class Presence { kAbsent, kPartial, kWhole };

Path TreeIn(const SourceCache& cache, std::string_view commit,
            std::string_view checksum) {
  return cache.directory / kTreesDirectory /
         Hasher().Add(commit).Add(Lowercase(checksum)).Finish().Hex();
}

Path ArchiveBeside(const Path& tree) {
  return Cat(tree, ExtensionOf(ArchiveFormat::kTarGz));
}

Presence PresenceOf(View& view, const Path& tree) {
  if (!IsIntact(view, tree) || !OmissionsOf(view, tree)) {
    return Presence::kAbsent;
  }
  const std::string archive = view.Content(ArchiveBeside(tree)).Hex();
  const std::string marker = view.Read(MarkerOf(tree)).value_or("");
  if (marker == archive) return Presence::kWhole;
  return marker == Cat(archive, kPartialMark) ? Presence::kPartial
                                              : Presence::kAbsent;
}

absl::Status Move(const Path& from, const Path& to) {
  InheritOwner(from);
  if (std::rename(from.c_str(), to.c_str()) == 0) return absl::OkStatus();
  return FileError("create", to.native(), errno);
}

std::optional<Path> FindVendored(View& view, const SourceCache& cache,
                                 const WantedCommit& wanted) {
  for (const Path& vendor : cache.vendor_directories) {
    Path archive = vendor / VendoredCommitPath(wanted.commit);
    if (view.Kind(archive) == FileKind::kFile) return archive;
  }
  return std::nullopt;
}

// One attempt to bring a commit into the cache.
class Filling {
 public:
  Filling(View& view, const SourceCache& cache, const WantedCommit& wanted)
      : view_(view), cache_(cache), wanted_(wanted) {}

  // Takes the files from the archive `at_hand`, or else from the repository.
  // Sets the commit and the checksum.
  absl::StatusOr<CachedCommit> Run(const std::optional<Path>& at_hand) && {
    const Path trees = cache_.directory / kTreesDirectory;
    const mode_t umask = view_.request().umask;
    CABIN_RETURN_IF_ERROR(CreateDirectories(trees, 0777 & ~umask));
    std::string name = trees / Cat(AtomicFile::kTemporaryPrefix, "XXXXXX");
    if (mkdtemp(name.data()) == nullptr)
      return FileError("create", name, errno);
    scratch_ = name;
    InheritOwner(name);
    const absl::Cleanup remove = [&] { RemoveTree(scratch_).IgnoreError(); };

    if (at_hand) {
      origin_ = *at_hand;
      exported_.id = wanted_.commit;
      CABIN_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(*at_hand));
      CABIN_RETURN_IF_ERROR(WriteFileAndParents(Archive(), bytes, umask));
    } else {
      origin_ = WithoutToken(wanted_.source.url);
      CABIN_ASSIGN_OR_RETURN(exported_,
                             ExportCommit(view_, wanted_, scratch_, Archive()));
    }
    CABIN_ASSIGN_OR_RETURN(
        unpacked_, Unpack(Files(), {.concatenated = true,
                                    .links = ExtractOptions::Links::kKeep}));
    CABIN_ASSIGN_OR_RETURN(const std::string checksum, SettleChecksum());
    CABIN_RETURN_IF_ERROR(Install(TreeIn(cache_, exported_.id, checksum)));
    return CachedCommit{exported_.id, checksum};
  }

 private:
  Path Archive() const { return scratch_ / "files.tar.gz"; }
  Path Files() const { return scratch_ / "files"; }
  bool IsPartial() const { return !unpacked_.empty_directories.empty(); }

  absl::StatusOr<Unpacked> Unpack(const Path& into, ExtractOptions options) {
    options.limits.entries = kMostEntries;
    absl::StatusOr<Unpacked> unpacked =
        ExtractArchive(view_.request(), Archive(), into, options);
    view_.files().Sync();
    if (unpacked.ok()) return unpacked;
    return Prefixed(Cat('`', wanted_.package, "` from ", origin_, ": "),
                    unpacked.status());
  }

  // Not that of the archive, whose bytes differ between versions of git.
  absl::StatusOr<std::string> SettleChecksum() {
    const std::string pinned = Lowercase(wanted_.checksum);
    CABIN_ASSIGN_OR_RETURN(std::string whole, ChecksumOfTree(view_, Files()));
    if (pinned == whole) return whole;
    std::string exact = IsPartial() ? Cat(kPartialPrefix, whole) : whole;
    if (pinned.empty() || pinned == exact) return exact;
    const Path own = scratch_ / "own";
    CABIN_RETURN_IF_ERROR(Unpack(own, {.composes_accents = true,
                                       .links = ExtractOptions::Links::kSkip})
                              .status());
    CABIN_ASSIGN_OR_RETURN(std::string plain, ChecksumOfTree(view_, own));
    if (pinned == plain) return plain;
    if (!exported_.failed_submodules.empty()) {
      return Prefixed(Cat("a submodule of `", wanted_.package, "`: "),
                      exported_.failed_submodules.begin()->second);
    }
    return wanted_.Error(
        Cat("checksum mismatch for locked package `", wanted_.package,
            "`: it is ", wanted_.checksum,
            " in cabin.lock, but the files from ", origin_, " have ", whole),
        "a commit never changes; restore cabin.lock and any vendored copy from "
        "version control");
  }

  Omissions WhatIsMissing() const {
    Omissions omissions = unpacked_.omissions;
    for (const std::string& path : unpacked_.empty_directories) {
      const auto failed = exported_.failed_submodules.find(path);
      omissions.push_back(Cat("the submodule `", path, "`: ",
                              failed == exported_.failed_submodules.end()
                                  ? Cat("it is not in ", origin_)
                                  : DiagnosticOf(failed->second).message));
    }
    return omissions;
  }

  absl::Status Install(const Path& tree) {
    CABIN_ASSIGN_OR_RETURN(const UniqueFd lock,
                           LockTrees(view_, tree.parent_path()));
    const Omissions omissions = WhatIsMissing();
    const Presence presence = PresenceOf(view_, tree);
    if (presence == Presence::kWhole ||
        (presence == Presence::kPartial &&
         OmissionsOf(view_, tree) == omissions)) {
      return absl::OkStatus();
    }
    return RefillTree(
        view_, tree,
        Cat(view_.Content(Archive()).Hex(), IsPartial() ? kPartialMark : ""),
        [&]() -> absl::StatusOr<Omissions> {
          CABIN_RETURN_IF_ERROR(Move(Archive(), ArchiveBeside(tree)));
          CABIN_RETURN_IF_ERROR(Move(Files(), tree));
          return omissions;
        });
  }

  View& view_;
  const SourceCache& cache_;
  const WantedCommit& wanted_;
  Path scratch_;
  std::string origin_;
  ExportedCommit exported_;
  Unpacked unpacked_;
};

bool EndsTheRequest(const absl::Status& status) {
  return absl::IsCancelled(status) || IsFullDisk(status);
}

// Fills `tree` from an archive on this machine. False if there is none.
absl::StatusOr<bool> FillLocally(View& view, const SourceCache& cache,
                                 const WantedCommit& wanted, const Path& tree) {
  const bool frozen = view.request().policy.frozen;
  std::optional<Path> kept = ArchiveBeside(tree);
  // Even when frozen, what an earlier release cached must go on serving.
  if (frozen || view.Kind(*kept) != FileKind::kFile) {
    kept = FindEarlierArchive(view, tree.parent_path(), wanted);
  }
  if (kept) {
    absl::Status mended = Filling(view, cache, wanted).Run(kept).status();
    if (mended.ok()) return true;
    if (EndsTheRequest(mended)) return mended;
  }
  const std::optional<Path> vendored = FindVendored(view, cache, wanted);
  if (frozen || !vendored) return false;
  CABIN_RETURN_IF_ERROR(Filling(view, cache, wanted).Run(vendored).status());
  return true;
}

// A partial checksum says nothing of other files, so only the repository can
// vouch for those.
absl::StatusOr<CachedCommit> FetchAfresh(View& view, const SourceCache& cache,
                                         WantedCommit wanted) {
  wanted.checksum.clear();
  return Filling(view, cache, wanted).Run(std::nullopt);
}

// For a partial pin whose tree is not in the cache.
absl::StatusOr<CachedCommit> FetchPartial(View& view, const SourceCache& cache,
                                          const WantedCommit& wanted,
                                          MissingSubmodules missing) {
  CABIN_ASSIGN_OR_RETURN(CachedCommit fetched,
                         FetchAfresh(view, cache, wanted));
  const bool is_whole = !IsPartialChecksum(fetched.checksum);
  if (fetched.checksum == Lowercase(wanted.checksum) ||
      (is_whole && missing == MissingSubmodules::kTryAgain)) {
    return fetched;
  }
  return wanted.Error(
      Cat("cabin.lock pins `", wanted.package,
          "` without a submodule that could not be fetched then, but ",
          is_whole ? "all" : "not the same ones", " can be fetched now"),
      is_whole ? "run `cabin lock` to complete the pin, and commit the result"
               : Cat("run `cabin lock` where all can be fetched, or `cabin "
                     "update --package ",
                     wanted.package, "` to pin what there is now"));
}

// Looks for the submodules that `tree` lacks. Not finding them is no error.
absl::Status TryToComplete(View& view, const SourceCache& cache,
                           const WantedCommit& wanted, const Path& tree) {
  const auto fill_from = [&](const std::optional<Path>& archive) {
    const absl::Status status =
        Filling(view, cache, wanted).Run(archive).status();
    return EndsTheRequest(status) ? status : absl::OkStatus();
  };
  if (const std::optional<Path> vendored = FindVendored(view, cache, wanted)) {
    CABIN_RETURN_IF_ERROR(fill_from(vendored));
    if (PresenceOf(view, tree) == Presence::kWhole) return absl::OkStatus();
  }
  return fill_from(std::nullopt);
}

absl::StatusOr<CachedCommit> FillIfNeeded(View& view, const SourceCache& cache,
                                          const WantedCommit& wanted,
                                          MissingSubmodules missing) {
  const bool frozen = view.request().policy.frozen;
  const bool is_partial = IsPartialChecksum(wanted.checksum);
  if (!wanted.checksum.empty()) {
    const Path tree = TreeIn(cache, wanted.commit, wanted.checksum);
    if (PresenceOf(view, tree) == Presence::kAbsent) {
      CABIN_ASSIGN_OR_RETURN(const bool filled,
                             FillLocally(view, cache, wanted, tree));
      if (filled && !is_partial) missing = MissingSubmodules::kTryAgain;
    }
    const Presence presence = PresenceOf(view, tree);
    if (presence == Presence::kPartial && !frozen &&
        missing == MissingSubmodules::kTryAgain) {
      if (is_partial) {
        absl::StatusOr<CachedCommit> now = FetchAfresh(view, cache, wanted);
        if (now.ok() ? !IsPartialChecksum(now->checksum)
                     : EndsTheRequest(now.status())) {
          return now;
        }
      } else {
        CABIN_RETURN_IF_ERROR(TryToComplete(view, cache, wanted, tree));
      }
    }
    if (presence != Presence::kAbsent) {
      return CachedCommit{wanted.commit, wanted.checksum};
    }
  }
  if (frozen) {
    return wanted.Error(Cat("cannot use `", wanted.package,
                            "`: --frozen was specified and the commit is not "
                            "cached"),
                        FindVendored(view, cache, wanted)
                            ? kAtHandHelp
                            : "run `cabin fetch` once without --frozen");
  }
  if (is_partial) return FetchPartial(view, cache, wanted, missing);
  return Filling(view, cache, wanted).Run(std::nullopt);
}

}  // namespace

bool IsPartialChecksum(std::string_view checksum) {
  return checksum.starts_with(kPartialPrefix);
}

absl::StatusOr<CachedCommit> ObtainCommit(View& view, const SourceCache& cache,
                                          const WantedCommit& wanted,
                                          MissingSubmodules missing) {
  if (const Path trees = cache.directory / kTreesDirectory;
      access(trees.c_str(), W_OK) != 0 && errno != ENOENT &&
      PresenceOf(view, TreeIn(cache, wanted.commit, wanted.checksum)) ==
          Presence::kAbsent) {
    if (std::optional<Path> tree = UseEarlierTree(view, trees, wanted)) {
      return CachedCommit{wanted.commit, wanted.checksum, *std::move(tree)};
    }
  }
  // Filling reads files that it then changes.
  View filling = view.Fork();
  CABIN_ASSIGN_OR_RETURN(CachedCommit cached,
                         FillIfNeeded(filling, cache, wanted, missing));
  const Path tree = TreeIn(cache, cached.commit, cached.checksum);
  const std::optional<Path> directory = view.RealPath(tree);
  const Presence presence = PresenceOf(view, tree);
  if (!directory || presence == Presence::kAbsent) {
    return wanted.Error(Cat("the cached copy of `", wanted.package, "` in `",
                            tree, "` changed while it was being prepared"),
                        "run the command again");
  }
  if (presence == Presence::kPartial &&
      missing == MissingSubmodules::kTryAgain) {
    RecordAsForThisRequest(view);
  }
  WarnOfOmissions(
      view, tree,
      {.code = "cabin::git::left_out",
       .message = WithoutToken(wanted.source.url),
       .help = presence == Presence::kPartial
                   ? "`cabin lock` tries the submodules again: have a missing "
                     "commit pushed, or redirect a repository that has moved "
                     "with git's `url.NEW.insteadOf`"
                   : "if the build needs it, use another commit, or a local "
                     "copy under [patch]"});
  cached.directory = *directory;
  return cached;
}

Path CommitArchiveIn(View& view, const SourceCache& cache,
                     const std::string& commit, const std::string& checksum) {
  const Path tree = TreeIn(cache, commit, checksum);
  Path archive = ArchiveBeside(tree);
  if (view.Kind(archive) == FileKind::kFile) return archive;
  return FindEarlierArchive(view, tree.parent_path(),
                            {.commit = commit, .checksum = checksum})
      .value_or(archive);
}

Path VendoredCommitPath(std::string_view commit) {
  return Cat("git/", commit, ExtensionOf(ArchiveFormat::kTarGz));
}

}  // namespace cabin
