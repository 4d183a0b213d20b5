#pragma once

#include "absl/status/status.h"
#include "common/variables.h"

namespace cabin {

// Of a call that the daemon did not end with a diagnostic.
bool IsLostConnection(const absl::Status& status);

// Words gRPC's `status` of a call to the daemon that `environment` names.
absl::Status CallFailure(const absl::Status& status,
                         const Environment& environment);

}  // namespace cabin
