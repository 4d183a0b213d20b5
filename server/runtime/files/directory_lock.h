#pragma once

#include "absl/status/statusor.h"
#include "common/path.h"
#include "common/unique_fd.h"
#include "server/runtime/process/cancellation.h"

namespace cabin {

// Waits until no other thread or process has locked `directory`. The lock ends
// with the descriptor, so a crash cannot leave it behind. Where the file system
// has no locks, the caller goes ahead without one.
absl::StatusOr<UniqueFd> LockDirectory(const Path& directory,
                                       const Cancellation& cancellation);

// The same for a file or directory that is open already.
absl::StatusOr<UniqueFd> LockOpenFile(UniqueFd file,
                                      const Cancellation& cancellation);

}  // namespace cabin
