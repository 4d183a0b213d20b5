#pragma once

#include "absl/status/status.h"
#include "server/packages/supply/lock_job.h"
#include "server/packages/universe/universe.h"

namespace cabin {

// Gives capabilities to the entries that have none, which may raise the
// lockfile's format. Fetches their archives as the policy allows, and passes
// over any that cannot be had. Fails only if the request is cancelled.
absl::Status ScanNewEntries(View& view, const LockJob& job, Universe& universe);

}  // namespace cabin
