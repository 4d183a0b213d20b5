#pragma once

#include "absl/status/statusor.h"
#include "cabin/v1/build.pb.h"
#include "common/path.h"

namespace cabin {

enum class Installed { kWritten, kAlreadyThere };

// Puts `file` under `prefix`, for everyone to read whatever the umask. A file
// that is already right keeps its time, so that its users are not rebuilt; any
// other is replaced whole, so that a program that is running goes on.
absl::StatusOr<Installed> InstallFile(const Path& prefix,
                                      const v1::InstalledFile& file);

}  // namespace cabin
