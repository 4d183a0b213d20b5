#pragma once

#include <string>
#include <utility>

#include "common/diagnostic.h"

namespace cabin {

// For something that the user wrote, which is accepted but can have no effect.
inline Diagnostic IdleWarning(std::string message, Location where,
                              std::string help) {
  return {.severity = Severity::kWarning,
          .code = "cabin::manifest::no_effect",
          .message = std::move(message),
          .where = std::move(where),
          .help = std::move(help)};
}

}  // namespace cabin
