// Resolves a project against its index and its lockfile, under the request's
// policy.
#pragma once

#include <optional>
#include <string>
#include <vector>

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
    // The same, but writes a lockfile that does not cover the result.
    kCover,
    // Keeps locked versions that will do, but asks the server first, and writes
    // the lockfile if anything in it would change.
    kRefresh,
    // As kRefresh, but chooses afresh.
    kUpdate,
  };

  Mode mode = Mode::kCover;
  SourceOverrides sources;
  // For kUpdate: the one direct dependency to choose afresh.
  std::optional<std::string> only;
  // For kUpdate: what other selections need. Those that are locked are updated
  // too, unless they conflict with this one.
  std::vector<Root> other_roots;
};

struct LockedResolution {
  Shared<Resolution> resolution;
  // Both are empty if nothing is needed from a registry.
  Path lockfile_path;
  Lockfile lockfile;  // As it is, or would be if it were written.
  bool written = false;

  // Of a package of the resolution. Empty if none is known.
  const std::string& ChecksumOf(const std::string& name) const {
    return lockfile.packages.at(name).checksum;
  }
};

// `project` was loaded with `options`, and has its ports but no registry
// package.
absl::StatusOr<LockedResolution> ResolveAndLock(View& view,
                                                const Project& project,
                                                const ProjectOptions& options,
                                                const LockOptions& lock);

}  // namespace cabin
