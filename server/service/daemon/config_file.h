#pragma once

#include "absl/status/status.h"
#include "server/service/daemon/options.h"

namespace cabin {

// Lays the settings of `file`, an absolute path, over `options`, and reads the
// token and the certificates that it names. Fails with
// cabin::daemon::invalid_config.
absl::Status ApplyDaemonConfig(const Path& file, DaemonOptions& options);

}  // namespace cabin
