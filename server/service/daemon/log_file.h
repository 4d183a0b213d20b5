#pragma once

#include "absl/status/status.h"
#include "common/path.h"

namespace cabin {

// Sends stdout and stderr to the end of `path`, and empties stdin.
absl::Status RedirectOutputTo(const Path& path);

// Once the log is large, moves it to `<path>.1` and starts another. If it was
// deleted, starts another as soon as its directory is there.
void RotateLog(const Path& path);

}  // namespace cabin
