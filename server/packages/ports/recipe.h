// A port turns a pinned archive of some other project into a Cabin package.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "common/diagnostic.h"
#include "common/path.h"
#include "common/version.h"
#include "server/packages/archive/extract.h"
#include "server/project/manifest/capability.h"
#include "server/runtime/crypto/sha256.h"

namespace cabin {

inline constexpr std::string_view kRecipeName = "port.toml";

// Both paths are inside the unpacked tree.
struct PortCopy {
  std::string from;
  std::string to;
  Location where;
};

struct PortRecipe {
  std::string name;
  Version version;
  std::string description;
  // With its dependencies'. They are granted only if the port is bundled.
  CapabilitySet capabilities;
  std::optional<Path> directory;  // Nothing for a bundled port.

  std::string url;  // https, http or file.
  Location url_where;
  Digest checksum;
  ArchiveFormat format = ArchiveFormat::kTarGz;
  std::string strip_prefix;
  std::vector<PortCopy> copies;

  Path overlay_path;    // Below `directory`, if there is one.
  std::string overlay;  // Becomes the tree's cabin.toml.
};

// Reads the recipe in `directory`, and checks that its overlay is a manifest of
// the same name and version. `read` gives a file's bytes, or NotFound.
absl::StatusOr<PortRecipe> ReadRecipe(
    const Path& directory,
    absl::FunctionRef<absl::StatusOr<std::string>(const Path&)> read);

}  // namespace cabin
