#pragma once

#include "common/diagnostic.h"
#include "common/strings.h"
#include "gmock/gmock.h"

namespace cabin::test {

inline absl::Status StatusOf(const absl::Status& status) { return status; }
template <typename T>
const absl::Status& StatusOf(const absl::StatusOr<T>& result) {
  return result.status();
}

// NOLINTBEGIN(performance-unnecessary-value-param): gMock's macros copy.
MATCHER(IsOk, "") {
  *result_listener << StatusOf(arg).message();
  return StatusOf(arg).ok();
}

// A failure with this code, `phrase` in its message, and some help.
MATCHER_P2(IsError, code, phrase, "") {
  if (StatusOf(arg).ok()) return false;
  const Diagnostic error = DiagnosticOf(StatusOf(arg));
  *result_listener << error.code << ": " << error.message
                   << "; help: " << error.help;
  return error.code == code && Contains(error.message, phrase) &&
         !error.help.empty();
}
// NOLINTEND(performance-unnecessary-value-param)

}  // namespace cabin::test
