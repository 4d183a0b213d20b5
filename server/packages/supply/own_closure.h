// Resolves just what a command itself needs.
#pragma once

#include "absl/status/statusor.h"
#include "server/packages/supply/lock_job.h"

namespace cabin {

// The locked versions, if they will do by what is known of the index already.
// Otherwise null, and `view` has recorded nothing.
absl::StatusOr<Shared<Resolution>> ConfirmLocked(View& view,
                                                 const LockJob& job);

// Keeps those versions in `lockfile` that will do.
absl::StatusOr<Resolution> ResolvePreferring(View& view, const LockJob& job,
                                             Catalog& catalog,
                                             const Lockfile& lockfile);

// Fails, and says why, unless the lockfile has all that the command needs.
absl::StatusOr<Resolution> ResolveAsLocked(View& view, const LockJob& job,
                                           Catalog& catalog);

// The first git package of the command that the lockfile lacks, or null.
const Package* FindUnlockedGitPackage(const LockJob& job);

// For a lockfile that may not be changed.
absl::Status LockfileIsStale(const LockJob& job);

// Whether the index is one that `cabin vendor` wrote.
bool UsesVendorDirectory(View& view, const LockJob& job);
// For a locked version that such an index lacks. The command is not quoted, or
// it would be offered with that very index.
inline constexpr char kVendorAgainHelp[] =
    "the vendor directory is older than cabin.lock; run cabin vendor again, "
    "with the index that the packages come from";

}  // namespace cabin
