#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// The files that go into the archive of the package in `root`, relative to it
// and sorted bytewise. Leaves out version control, what git ignores and
// `excluded`; and outputs and litter, which a note names. Refuses whatever
// could not be unpacked again. Both paths have links resolved.
absl::StatusOr<std::vector<std::string>> ListPackageFiles(
    View& view, const Path& root, const std::optional<Path>& excluded);

}  // namespace cabin
