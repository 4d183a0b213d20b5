#pragma once

#include <string>

#include "absl/status/status.h"

namespace cabin {

// For an `exec` of `program` that failed with the errno `error`. The system
// calls a script missing when its interpreter is; this tells the two apart.
absl::Status StartError(const std::string& program, int error);

}  // namespace cabin
