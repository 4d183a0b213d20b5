#pragma once

#include <string>
#include <utility>

#include "absl/status/status.h"
#include "common/diagnostic.h"

namespace cabin {

// A fault in the targets that a command needs.
inline absl::Status BuildError(std::string message, Location where,
                               std::string help) {
  return InvalidInput({.code = "cabin::build::error",
                       .message = std::move(message),
                       .where = std::move(where),
                       .help = std::move(help)});
}

}  // namespace cabin
