#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "common/variables.h"

namespace cabin {

struct SpawnSpec {
  std::vector<std::string> argv;  // argv[0] is a path, or a name on our PATH.
  // If set, started in place of argv[0] unless they are one file.
  Path kept_program;
  Environment environment;
  Path working_directory;  // Empty for ours.
  // If any, they become descriptors 0, 1, 2 and so on, and no other is passed.
  std::vector<int> descriptors;
  // Out of reach of the terminal's Ctrl-C.
  bool new_session = false;
};

// The path of this `cabin`.
Path OwnProgram();

// The caller must reap the process.
absl::StatusOr<pid_t> Spawn(const SpawnSpec& spec);

}  // namespace cabin
