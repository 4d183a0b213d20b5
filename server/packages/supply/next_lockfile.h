// What the lockfile should be, and whether it is that already.
#pragma once

#include "absl/status/statusor.h"
#include "server/packages/supply/lock_job.h"
#include "server/packages/universe/universe.h"

namespace cabin {

// Resolves everything, checks the promises of the existing lockfile, and scans
// what has no capabilities yet. Gaps are warnings, or else errors under
// Mode::kComplete.
absl::StatusOr<Universe> NextLockfile(View& view, const LockJob& job,
                                      Catalog& catalog);

// Whether the existing lockfile is up to date, as far as can be told without a
// connection and without filling the cache. If not, `view` has recorded
// nothing.
bool IsCurrent(View& view, const LockJob& job);

}  // namespace cabin
