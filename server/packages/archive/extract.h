// The only code that unpacks an archive, and so the only judge of what an entry
// may be and where it may go.
#pragma once

#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/runtime/request.h"

namespace cabin {

enum class ArchiveFormat { kTarGz, kZip };

// ".tar.gz" or ".zip".
std::string_view ExtensionOf(ArchiveFormat format);

// Bounds the directories that entries create without being listed.
inline constexpr size_t kDeepestArchivePath = 64;

struct ExtractLimits {
  uint64_t entry_bytes = uint64_t{256} << 20;
  uint64_t total_bytes = uint64_t{1} << 30;
  size_t entries = 10'000;
};

struct ExtractOptions {
  enum class Links {
    kRefuse,
    kSkip,
    // A hard link becomes a copy. A symbolic link is made if it stays inside.
    kKeep,
  };

  ArchiveFormat format = ArchiveFormat::kTarGz;
  // A top folder that every entry must be in, and that is left out.
  std::string strip_prefix;
  bool concatenated = false;  // Whether to read past the end of a tar file.
  // Whether to respell the long names of a tar file as release 0.1 did.
  bool composes_accents = false;
  Links links = Links::kRefuse;
  ExtractLimits limits;
};

// What a tree lacks, each worded as "the link `a`: it leads outside".
using Omissions = std::vector<std::string>;

struct Unpacked {
  Omissions omissions;
  std::set<std::string> empty_directories;  // In the archive.
};

// Creates `destination`, which must not exist, with the files and directories
// of `archive`. Of modes and times it keeps only whether a file is executable.
// Refuses paths that lead outside, devices and whatever exceeds the limits, and
// leaves nothing behind if it fails.
absl::StatusOr<Unpacked> ExtractArchive(const Request& request,
                                        const Path& archive,
                                        const Path& destination,
                                        const ExtractOptions& options);

}  // namespace cabin
