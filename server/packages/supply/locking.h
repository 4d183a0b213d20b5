// Resolves a project against its index and its lockfile, under the request's
// policy.
#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "server/packages/index/index_choice.h"
#include "server/packages/lock/lockfile.h"
#include "server/packages/resolver/resolver.h"
#include "server/project/project.h"

namespace cabin {

struct LockOptions {
  enum class Mode {
    // Keeps locked versions that will do, and asks a server only if some will
    // not. Never writes.
    kRead,
    // The same, but writes a lockfile that does not cover the result, and one
    // of version 2 that is out of date in any way.
    kCover,
    // Keeps locked versions that will do, but asks the server first, and writes
    // the lockfile if anything in it would change.
    kRefresh,
    // As kRefresh, but fails unless everything can be resolved.
    kComplete,
    // As kRefresh, but chooses afresh.
    kUpdate,
  };

  Mode mode = Mode::kCover;
  SourceOverrides sources;
  // For kUpdate: the one package to choose afresh.
  std::optional<std::string> only;
  // Does everything but write the lockfile.
  bool dry_run = false;
};

struct LockedResolution {
  // The registry packages that the selected packages need here.
  Shared<Resolution> resolution;
  // These three are empty if no lockfile is needed.
  Path lockfile_path;
  Shared<Lockfile> previous;  // Null if there was none.
  Lockfile lockfile;          // As it is, or would be after a dry run.
  bool written = false;
  bool is_pending = false;  // A dry run has kept it from being written.

  // Empty if none is known.
  const std::string& ChecksumOf(const ResolvedPackage& package) const;
};

// `project` was loaded with `options`, and has its ports and git packages but
// no registry package. What is written covers every member, feature, platform
// and cell, whichever of them `options` select.
absl::StatusOr<LockedResolution> ResolveAndLock(View& view,
                                                const Project& project,
                                                const ProjectOptions& options,
                                                const LockOptions& lock);

// Writes the lockfile if that is pending.
absl::Status CommitLockfile(View& view, LockedResolution& locked);

}  // namespace cabin
