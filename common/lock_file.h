#pragma once

#include "absl/status/statusor.h"
#include "common/path.h"
#include "common/unique_fd.h"

namespace cabin {

// Waits for an exclusive lock on `path`, which is created if needed.
absl::StatusOr<UniqueFd> LockFile(const Path& path);

}  // namespace cabin
