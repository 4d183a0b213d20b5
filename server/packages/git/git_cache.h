// The files of commits in the source cache, addressed by their own checksum:
//
//   git/sha256/HEX.tar.gz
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
  std::string checksum;  // "sha256:HEX" of the names and bytes of its files.
  Path directory;        // With links resolved.
};

// Takes a pinned commit from the cache, a vendor directory or the repository,
// in that order, and any other from the repository. Symbolic links and
// submodules are left out.
absl::StatusOr<CachedCommit> ObtainCommit(View& view, const SourceCache& cache,
                                          const WantedCommit& wanted);

// `checksum` is that of a CachedCommit.
Path CommitArchiveIn(const SourceCache& cache, std::string_view checksum);
// From the top of a vendor directory.
Path VendoredCommitPath(std::string_view commit);

}  // namespace cabin
