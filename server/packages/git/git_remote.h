// The only code that runs `git`.
//
// It is the caller's own, with their configuration and credentials. Nothing is
// ever checked out, so no hook, filter or submodule comes into play.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "common/diagnostic.h"
#include "common/path.h"
#include "server/project/manifest/git_source.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct WantedCommit {
  std::string package;
  GitSource source;  // Has passed its Check.
  Path base;         // Where a relative directory counts from.
  Location where;
  // Both are empty if the lockfile pins nothing.
  std::string commit;
  std::string checksum;

  absl::Status Error(std::string message, std::string help) const;
};

// Fetches the commit, or else the one that the source names now, into a new
// repository in `scratch`, and writes its files to `archive` as a tar.gz.
// Returns the commit's id. Offline, only a local repository will do.
absl::StatusOr<std::string> ExportCommit(View& view, const WantedCommit& wanted,
                                         const Path& scratch,
                                         const Path& archive);

}  // namespace cabin
