#include "server/packages/supply/artifact_of.h"

#include "common/strings.h"
#include "server/packages/sources/checksum.h"

namespace cabin {

absl::StatusOr<PackageArtifact> ArtifactOf(const ResolvedPackage& package,
                                           const std::string& checksum) {
  PackageArtifact artifact = {.name = package.name(),
                              .version = package.release->version,
                              .location = package.release->archive};
  if (checksum.empty()) return artifact;
  artifact.checksum = ParseChecksum(checksum);
  if (artifact.checksum) return artifact;
  return InvalidInput(
      {.code = "cabin::artifact::error",
       .message = Cat("invalid checksum `", checksum, "` for `", package.name(),
                      "` ", artifact.version.ToString()),
       .where = {.file = package.entry->origin},
       .help = "it must be `sha256:` and 64 hexadecimal digits"});
}

}  // namespace cabin
