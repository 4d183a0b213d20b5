// Errors and warnings for people. The code that knows the cause words it once,
// callers pass it on inside an absl::Status, and only the client renders it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace cabin {

namespace v1 {
class Diagnostic;
}

struct Location {
  std::string file;     // Empty if the cause is in no file.
  uint32_t line = 0;    // From 1; 0 if unknown.
  uint32_t column = 0;  // In characters from 1; 0 if unknown.

  bool operator==(const Location&) const = default;
};

enum class Severity {
  kError,
  kWarning,
  kNote,
  kDetail,  // Shown only with --verbose.
};

struct Diagnostic {
  Severity severity = Severity::kError;
  std::string code;  // "cabin::area::name"
  std::string message;
  Location where;
  // The line at `where`. The daemon reads it from the file if left empty.
  std::string excerpt;
  std::string help;

  bool operator==(const Diagnostic&) const = default;
};

absl::Status ToStatus(absl::StatusCode code, const Diagnostic& diagnostic);

// The request or a file that the user wrote is at fault.
absl::Status InvalidInput(const Diagnostic& diagnostic);

// The input is well formed, but this machine or its files do not allow it.
absl::Status FailedPrecondition(const Diagnostic& diagnostic);

// "could not <verb> `<path>`: <reason>". NotFound if `error` is ENOENT.
absl::Status FileError(std::string_view verb, std::string_view path, int error);

// The `error` that FileError was given, or 0 if `status` is of another kind.
int ErrorNumberOf(const absl::Status& status);

// The diagnostic in a failed `status`, or an internal error if it has none.
Diagnostic DiagnosticOf(const absl::Status& status);

// A failed `status` with `prefix` put before its message.
absl::Status Prefixed(std::string_view prefix, const absl::Status& status);

v1::Diagnostic ToProto(const Diagnostic& diagnostic);
Diagnostic FromProto(const v1::Diagnostic& proto);

}  // namespace cabin

#define CABIN_RETURN_IF_ERROR(expression)                             \
  do {                                                                \
    if (absl::Status cabin_status = (expression); !cabin_status.ok()) \
      return cabin_status;                                            \
  } while (false)

// CABIN_ASSIGN_OR_RETURN(const int jobs, ParseJobs(text));
#define CABIN_ASSIGN_OR_RETURN(target, ...) \
  CABIN_ASSIGN_VIA(CABIN_JOIN(cabin_result_, __COUNTER__), target, __VA_ARGS__)

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declarations.
#define CABIN_ASSIGN_VIA(result, target, ...) \
  auto result = (__VA_ARGS__);                \
  if (!result.ok()) return result.status();   \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)
#define CABIN_JOIN(a, b) CABIN_JOIN_EXPANDED(a, b)
#define CABIN_JOIN_EXPANDED(a, b) a##b
