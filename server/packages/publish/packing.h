// From a package's directory to the archive that a registry serves.
#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/project/manifest/manifest.h"
#include "server/project/workspace/selection.h"
#include "server/runtime/crypto/sha256.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct Publishable {
  Shared<Manifest> file;            // As written.
  Shared<PackageManifest> package;  // With inherited values filled in.
  Path root_manifest;
  // If false, a file that its users need and would lack is only a warning.
  bool must_build = false;
};

// The one selected package. Fails if it would mean something else, or nothing,
// on another machine.
absl::StatusOr<Publishable> LoadPublishable(View& view,
                                            const Selection& selection);

struct PackedArchive {
  std::string bytes;
  Digest checksum;
};

// The same files always give the same bytes. `output_directory` is left out.
absl::StatusOr<PackedArchive> Pack(View& view, const Publishable& publishable,
                                   const std::optional<Path>& output_directory);

}  // namespace cabin
