// cabin.lock: its contents and its bytes.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "common/version.h"
#include "server/project/config/config.h"
#include "server/runtime/memo/view.h"

namespace cabin {

inline constexpr std::string_view kLockfileName = "cabin.lock";
inline constexpr int kLockfileVersion = 1;
// The code of every error that is the lockfile's fault.
inline constexpr char kLockfileError[] = "cabin::lockfile::error";

struct LockedPackage {
  Version version;
  std::string checksum;                   // Empty if the index had none.
  std::vector<std::string> dependencies;  // Sorted.

  bool operator==(const LockedPackage&) const = default;
};

struct LockedPatch {
  Version version;
  std::string provenance;
  std::string path;  // As it was declared.

  bool operator==(const LockedPatch&) const = default;
};

struct LockedReplacement {
  IndexSource replacement;
  std::string provenance;

  bool operator==(const LockedReplacement&) const = default;
};

// What redirected packages when the versions were chosen.
struct Redirections {
  std::map<std::string, LockedPatch> patches;             // By package.
  std::map<IndexSource, LockedReplacement> replacements;  // By original.

  bool operator==(const Redirections&) const = default;
};

struct Lockfile {
  std::map<std::string, LockedPackage> packages;  // By name.
  Redirections redirections;

  bool operator==(const Lockfile&) const = default;
};

absl::StatusOr<Lockfile> ParseLockfile(const Path& path,
                                       std::string_view bytes);
std::string LockfileText(const Lockfile& lockfile);

// Null if there is no file. Memoised.
absl::StatusOr<Shared<Lockfile>> ReadLockfile(View& view, const Path& path);

// Atomic. A file that is there keeps its mode. `view` then sees the new one.
absl::Status WriteLockfile(View& view, const Path& path,
                           const Lockfile& lockfile);

}  // namespace cabin
