// Runs the caller's own `git`, with their configuration and credentials.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/runtime/process/process.h"
#include "server/runtime/request.h"

namespace cabin {

struct GitCall {
  std::vector<std::string> argv;  // From git's absolute path on.
  Environment variables;          // Over those of the request.
  std::optional<std::chrono::seconds> longest_silence;
};

// Runs it in the caller's directory. Its messages are in English, and neither
// it nor ssh asks on a terminal. DeadlineExceeded, for the caller to word, if
// it prints nothing for too long.
absl::StatusOr<ProcessResult> RunGit(const Request& request, GitCall call);

// The end of git's stderr as indented lines for a message, without progress,
// control characters or the logins in URLs.
std::string QuoteGit(std::string_view output);

struct GitSetting {
  std::string key;
  std::string value;

  bool operator==(const GitSetting&) const = default;
};

// Reads what `git config --list -z` prints.
std::vector<GitSetting> ParseGitSettings(std::string_view listing);

}  // namespace cabin
