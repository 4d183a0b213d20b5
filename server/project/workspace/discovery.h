#pragma once

#include <optional>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// As ManifestIn, for a directory of the user's. If its manifest is a link, the
// package is where the link leads, unless its files are only beside the link.
std::optional<Path> OwnManifestIn(View& view, const Path& directory);

// The manifest that a command starts from, with links resolved: `manifest_path`
// unless that is empty, else the one with [workspace] at or above the working
// directory, else the nearest one.
absl::StatusOr<Path> FindRootManifest(View& view,
                                      std::string_view manifest_path);

// Whether FindRootManifest failed because there is none, and not over a bad
// one.
bool IsManifestNotFound(const absl::Status& status);

}  // namespace cabin
