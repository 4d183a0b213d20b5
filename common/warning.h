#pragma once

#include "absl/status/status.h"
#include "common/diagnostic.h"

namespace cabin {

// For a failure that the command can do without.
inline Diagnostic WarningOf(const absl::Status& status) {
  Diagnostic warning = DiagnosticOf(status);
  warning.severity = Severity::kWarning;
  return warning;
}

}  // namespace cabin
