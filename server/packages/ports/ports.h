// From a port dependency to a directory that holds an ordinary package.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/packages/ports/recipe.h"
#include "server/packages/sources/source_cache.h"
#include "server/project/manifest/dependency.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Where a vendor directory keeps the archives of ports.
inline constexpr std::string_view kVendoredPortsDirectory = "ports";

// The recipes that are built into Cabin, by name and then version.
absl::StatusOr<std::vector<Shared<PortRecipe>>> BundledPorts();

// The newest bundled version that meets `requirement`.
absl::StatusOr<Shared<PortRecipe>> FindBundledPort(
    std::string_view name, const VersionReq& requirement,
    const Location& where = {});

// The bundled version that `cabin add --port` gets: the newest, or the newest
// that meets the requirement which was `typed`.
absl::StatusOr<Version> PortVersionToAdd(
    std::string_view name, const std::optional<std::string>& typed);

// The recipe for `entry`, a BundledPortSource or PortDirectorySource of the
// package in `dependent_directory`. Fetches nothing.
absl::StatusOr<Shared<PortRecipe>> FindPort(View& view, const Dependency& entry,
                                            const Path& dependent_directory);

// Fetches and unpacks the archive unless that has been done, as source_cache.h
// describes. A prepared directory never changes afterwards. Its manifest may
// depend on further ports.
absl::StatusOr<CachedSource> PreparePort(View& view, const SourceCache& cache,
                                         const PortRecipe& recipe);

}  // namespace cabin
