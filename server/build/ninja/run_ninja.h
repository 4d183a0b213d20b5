#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "common/path.h"
#include "server/build/toolchain/helper_tool.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct NinjaOptions {
  Path work_directory;           // Holds an up-to-date build.ninja.
  std::optional<uint32_t> jobs;  // Absent: Ninja's own choice.
  bool verbose = false;
  std::vector<std::string> arguments;  // Passed on last.
};

// Runs $NINJA, or else `ninja`, to its end and passes on what it prints. Fails
// if it is missing, exits with an error, or the request is cancelled.
absl::Status RunNinja(View& view, const NinjaOptions& options,
                      const OutputHandler& on_output);

// For when something else has written outputs. Ninja's log would vouch for them
// as made by the commands that Ninja last ran.
absl::Status ForgetNinjaHistory(const Path& work_directory);

}  // namespace cabin
