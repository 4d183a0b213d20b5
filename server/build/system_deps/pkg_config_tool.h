// Which pkg-config to run, and what its answers depend on.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct PkgConfig {
  std::vector<std::string> command;
  Environment environment;
  // It is a script, another program or has arguments, so there is no telling
  // what it reads.
  bool is_wrapper = false;
  // Where linker and loader look unasked, with links resolved.
  std::set<Path> default_library_dirs;

  absl::StatusOr<ProcessResult> Run(
      const View& view, const std::vector<std::string>& arguments) const;

  // Records the .pc files that a wrapper admits to using for `module`, so that
  // a call that waits for changes sees theirs.
  absl::Status RecordSourcesOf(View& view, const std::string& module) const;
};

// The program's path, and then any arguments.
absl::StatusOr<std::vector<std::string>> ChoosePkgConfig(View& view);

// Memoised. Makes `view` depend on all that the answers do.
absl::StatusOr<Shared<PkgConfig>> FindPkgConfig(View& view);

}  // namespace cabin
