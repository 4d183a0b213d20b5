#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "server/packages/resolver/resolver.h"
#include "server/packages/sources/source_cache.h"

namespace cabin {

// `checksum` is empty if none is known.
absl::StatusOr<PackageArtifact> ArtifactOf(const ResolvedPackage& package,
                                           const std::string& checksum);

}  // namespace cabin
