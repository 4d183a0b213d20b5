#pragma once

#include <sys/types.h>

#include "absl/status/status.h"
#include "common/diagnostic.h"
#include "common/variables.h"

namespace cabin {

// Of a call that the daemon did not end with a diagnostic.
bool IsLostConnection(const absl::Status& status);

// Words gRPC's `status` of a call to the daemon that `environment` names.
absl::Status CallFailure(const absl::Status& status,
                         const Environment& environment);

// The warning about a local daemon that does not answer. `pid` is 0 for one in
// another PID namespace.
Diagnostic UnresponsiveDaemon(pid_t pid);

}  // namespace cabin
