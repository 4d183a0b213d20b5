#pragma once

#include <optional>
#include <set>
#include <string>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct UnignoredPaths {
  // With the directories that lead to them. A submodule or another repository
  // is listed, but not its files.
  std::set<Path> all;
  std::set<Path> untracked;  // Empty if the repository cannot be read.
};

// The paths below `directory` that git tracks or does not ignore. Nothing if
// `directory` is in no repository.
absl::StatusOr<std::optional<UnignoredPaths>> UnignoredFiles(
    View& view, const Path& directory);

}  // namespace cabin
