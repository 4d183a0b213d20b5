// cabin.lock: its contents and its bytes.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/cfg.h"
#include "common/path.h"
#include "common/version.h"
#include "server/project/config/config.h"
#include "server/project/manifest/capability.h"
#include "server/project/manifest/git_source.h"
#include "server/runtime/memo/view.h"

namespace cabin {

inline constexpr std::string_view kLockfileName = "cabin.lock";
// The code of every error that is the lockfile's fault.
inline constexpr char kLockfileError[] = "cabin::lockfile::error";

enum class LockfileFormat {
  kVersion1 = 1,  // That of Cabin 0.14 to 0.17.
  kVersion2 = 2,
};

// Where a build takes place.
struct Situation {
  const Platform* platform = &HostPlatform();
  std::string cell;  // Empty outside an environment.
};

struct LockedPackage {
  std::string name;
  Version version;
  std::optional<GitPin> git;              // Nothing for a registry package.
  std::string checksum;                   // Empty if the index had none.
  std::vector<std::string> dependencies;  // Sorted, as are the lists below.

  // Version 1 does not record the rest.
  std::optional<Cfg> when;        // Nothing: on every platform.
  std::vector<std::string> envs;  // Cells. Empty: unless one has another entry.
  std::vector<std::string> features;
  std::vector<std::string> choices;
  // Those of its own code. Nothing if that has not been scanned.
  std::optional<CapabilitySet> capabilities;

  bool IsSameRelease(const LockedPackage& other) const {
    return name == other.name && version == other.version && git == other.git;
  }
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

// What is known of a file that has the markers of a merge conflict.
struct MergeConflict {
  std::set<std::string> disputed;  // Packages that the sides pin differently.
};

struct Lockfile {
  LockfileFormat format = LockfileFormat::kVersion1;
  std::vector<LockedPackage> packages;  // By name, and then by version.
  Redirections redirections;
  // If set, `packages` are those of both sides, so that one situation may have
  // several of a name. Such a lockfile is never up to date.
  std::optional<MergeConflict> conflict;

  std::span<const LockedPackage> Named(std::string_view name) const;
  // These give null if there is no such entry.
  const LockedPackage* Find(std::string_view name,
                            const Situation& situation) const;
  const LockedPackage* FindRelease(const LockedPackage& like) const;
};

// For the `original-kind` and `replacement-kind` keys.
std::string_view SourceKindLabel(IndexSource::Kind kind);

absl::StatusOr<Lockfile> ParseLockfile(const Path& path,
                                       std::string_view bytes);
std::string LockfileText(const Lockfile& lockfile);

// Null if there is no file. Memoised.
absl::StatusOr<Shared<Lockfile>> ReadLockfile(View& view, const Path& path);

// Atomic. A file that is there keeps its mode. `view` then sees the new one.
absl::Status WriteLockfile(View& view, const Path& path,
                           const Lockfile& lockfile);

}  // namespace cabin
