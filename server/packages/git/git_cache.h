// The files of commits in the source cache, under a digest of the commit's id
// and its checksum:
//
//   git/sha256/HEX.tar.gz    as git_export.h describes
//   git/sha256/HEX/          whole once HEX.ok is beside it, which holds the
//                            digest of the archive
//
// The rules are those of sources/source_cache.h.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/packages/git/git_remote.h"
#include "server/packages/sources/source_cache.h"

namespace cabin {

struct CachedCommit {
  std::string commit;
  // "sha256:HEX" of its files and links, with those of its submodules; with
  // "partial-" in front if one of those could not be fetched. Earlier releases
  // pinned that of its own regular files alone.
  std::string checksum;
  Path directory;  // With links resolved.
};

// Whether `checksum` pins a commit without some submodule.
bool IsPartialChecksum(std::string_view checksum);

// What to do about a cached commit that lacks a submodule. Only kTryAgain can
// give another checksum than the pinned one: a whole one for a partial one.
enum class MissingSubmodules { kWarn, kTryAgain };

// Takes a pinned commit from the cache, a vendor directory or the repository,
// in that order, and any other from the repository. Warns, every time, of each
// link and submodule that had to be left out.
absl::StatusOr<CachedCommit> ObtainCommit(View& view, const SourceCache& cache,
                                          const WantedCommit& wanted,
                                          MissingSubmodules missing);

// The archive of a commit that has been obtained.
Path CommitArchiveIn(View& view, const SourceCache& cache,
                     const std::string& commit, const std::string& checksum);
// From the top of a vendor directory.
Path VendoredCommitPath(std::string_view commit);

}  // namespace cabin
