// The only code that unpacks an archive, and so the only judge of what an entry
// may be and where it may go.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "common/path.h"
#include "server/runtime/request.h"

namespace cabin {

enum class ArchiveFormat { kTarGz, kZip };

// ".tar.gz" or ".zip".
std::string_view ExtensionOf(ArchiveFormat format);

struct ExtractLimits {
  uint64_t entry_bytes = uint64_t{256} << 20;
  uint64_t total_bytes = uint64_t{1} << 30;
  size_t entries = 10'000;
};

struct ExtractOptions {
  enum class Symlinks { kRefuse, kSkip };

  ArchiveFormat format = ArchiveFormat::kTarGz;
  // A top folder that every entry must be in, and that is left out.
  std::string strip_prefix;
  Symlinks symlinks = Symlinks::kRefuse;
  ExtractLimits limits;
};

// Creates `destination`, which must not exist, with the files and directories
// of `archive`. Modes and times are not restored. Refuses paths that lead
// outside, links, devices and whatever exceeds the limits, and leaves nothing
// behind if it fails.
absl::Status ExtractArchive(const Request& request, const Path& archive,
                            const Path& destination,
                            const ExtractOptions& options);

}  // namespace cabin
