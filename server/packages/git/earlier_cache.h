// What release 0.1 left in the source cache. It dropped links and submodules
// from a tree, and named it by the other files, so commits could share one.
#pragma once

#include <optional>

#include "server/packages/git/git_remote.h"

namespace cabin {

// Both take the cache's directory of git trees, and a commit that is pinned.

// An archive that has this very commit's links.
std::optional<Path> FindEarlierArchive(View& view, const Path& trees,
                                       const WantedCommit& wanted);

// For a cache that cannot be written. Warns if the tree may lack something.
std::optional<Path> UseEarlierTree(View& view, const Path& trees,
                                   const WantedCommit& wanted);

}  // namespace cabin
