#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "common/path.h"

namespace cabin {

// To its end, so a pipe will do.
absl::StatusOr<std::string> ReadWholeFile(const Path& path);

}  // namespace cabin
