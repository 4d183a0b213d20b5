#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/project/manifest/manifest.h"
#include "server/project/text/toml.h"
#include "server/runtime/memo/view.h"

namespace cabin {

inline constexpr TomlFormat kManifestFormat{
    .error_code = "cabin::manifest::parse_error",
    .error_prefix = "could not parse Cabin manifest"};

// Checks all that can be checked without reading another file.
absl::StatusOr<Manifest> ParseManifest(const Path& path,
                                       std::string_view bytes);

// `path` is the package's identity, so it must come from ManifestIn or
// OwnManifestIn. Memoised.
absl::StatusOr<Shared<Manifest>> ReadManifest(View& view, const Path& path);

// The manifest in `directory`, with links resolved; nothing if there is none.
std::optional<Path> ManifestIn(View& view, const Path& directory);

}  // namespace cabin
