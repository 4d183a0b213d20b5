// Changes to the file system, and reads that no memoised value depends on.
// Errors are worded by FileError.
#pragma once

#include <sys/types.h>

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/path.h"

namespace cabin {

// Fails for anything but a regular file, so a FIFO cannot block the caller.
absl::StatusOr<std::string> ReadFile(const std::string& path);

// Readers see the old contents or the new, never a part. The file gets exactly
// `mode`, so pass `0666 & ~request.umask`. A link at `path` is replaced.
absl::Status WriteFileAtomically(const std::string& path,
                                 std::string_view contents, mode_t mode);

// As above for a file that the user owns: follows links, keeps the mode, and
// has the new contents on disk before they replace the old.
absl::Status ReplaceUserFile(const Path& path, std::string_view contents);

// Like `mkdir -p`. New directories get exactly `mode`.
absl::Status CreateDirectories(const std::string& path, mode_t mode);

// Like `rm -rf`: links are removed, not followed, and absence is success.
absl::Status RemoveTree(const Path& path);

}  // namespace cabin
