// The second half of the source cache: unpacked trees. A tree counts only while
// its marker exists, which is removed before it is touched and written last,
// and while its files have the checksum in TREE.sum. TREE.shape, which earlier
// releases do not write, vouches for its links and modes and says what it
// lacks.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "common/path.h"
#include "common/unique_fd.h"
#include "server/packages/archive/extract.h"
#include "server/packages/sources/cached_archive.h"
#include "server/packages/sources/source_cache.h"
#include "server/runtime/memo/view.h"

namespace cabin {

Path MarkerOf(const Path& tree);

// "sha256:HEX" of the names and bytes of the files in `tree`, and of its links
// if it has any.
absl::StatusOr<std::string> ChecksumOfTree(View& view, const Path& tree);

// Whether `tree` is marked, and as it was when it was filled. Cabin 0.17 leaves
// no checksum: such a tree passes only where it could not be filled again.
bool IsIntact(View& view, const Path& tree);

// What an intact tree lacks. Nothing if its links or modes have changed, or if
// it comes from a release that dropped them.
std::optional<Omissions> OmissionsOf(View& view, const Path& tree);

// Whether OmissionsOf knows, or `tree` could not be filled again anyway.
bool HasItsShape(View& view, const Path& tree);

// Reports a warning for each. The message of `like` names the tree's source.
void WarnOfOmissions(View& view, const Path& tree, const Diagnostic& like);

// Waits for the right to change the trees in `directory`. Look again
// afterwards: whoever had it before may have done the work.
absl::StatusOr<UniqueFd> LockTrees(View& view, const Path& directory);

// Removes `tree`, has `fill` create it, and marks it with `marker`. Nothing is
// left if that fails. Needs the lock.
absl::Status RefillTree(View& view, const Path& tree, std::string_view marker,
                        absl::FunctionRef<absl::StatusOr<Omissions>()> fill);

// The last step, and the only one for the caller's own view: filling reads
// files that it then changes, which would make a memoised value stale from
// birth. `is_whole` is what that view says of `tree`.
absl::StatusOr<CachedSource> ConfirmCached(View& view,
                                           const WantedArchive& archive,
                                           const Path& tree, bool is_whole);

}  // namespace cabin
