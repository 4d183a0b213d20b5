#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "cabin/v1/build.pb.h"
#include "client/output/terminal.h"
#include "client/programs/test_outcome.h"
#include "common/path.h"

namespace cabin {

struct TestOptions {
  std::vector<std::string> arguments;  // For every test.
  // With more than one, tests get no input and each one's output is held back
  // until it ends.
  size_t jobs = 1;
  std::optional<Seconds> timeout;  // For each test.
  std::optional<Path> junit_file;
  bool has_filter = false;
};

// Runs the launches of a successful build, passing on what they print, and sums
// them up. Fails if any of them did.
absl::Status RunTests(const v1::BuildResult& build, const TestOptions& options,
                      const Environment& environment, Terminal& terminal);

// Replaces the report of an earlier run, if one is wanted, by one that fails.
absl::Status ReportFailedBuild(const TestOptions& options);

}  // namespace cabin
