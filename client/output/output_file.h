#pragma once

#include <optional>
#include <string_view>

#include "absl/status/status.h"
#include "common/path.h"

namespace cabin {

// Creates the file's directory if needed. Readers see the old contents or the
// new, never a part. But without a `mode`, a link, pipe or device at `path`
// stays, and is written through.
absl::Status WriteOutputFile(
    const Path& path, std::string_view contents,
    std::optional<std::filesystem::perms> mode = std::nullopt);

}  // namespace cabin
