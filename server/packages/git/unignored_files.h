#pragma once

#include <optional>
#include <set>
#include <string>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// The paths below `directory` that git tracks or does not ignore, with the
// directories that lead to them. A submodule or another repository in there is
// listed, but not its files. Nothing if `directory` is in no repository.
absl::StatusOr<std::optional<std::set<Path>>> UnignoredFiles(
    View& view, const Path& directory);

}  // namespace cabin
