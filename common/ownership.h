// Root often works in another user's directories: under `sudo`, or in a
// container with a mounted checkout. What it creates there is given to that
// user, who could otherwise neither change nor remove it.
//
// These do nothing unless the caller is root, and never fail.
#pragma once

#include <sys/stat.h>

#include "common/path.h"

namespace cabin {

// Gives the new file or directory at `path` to the owner of its directory.
void InheritOwner(const Path& path);

// The same for `directory`, and for all that root has below it.
void InheritOwnerBelow(const Path& directory);

// For any caller: gives the open `file` the owner, group and access list of
// `original`, which it will replace. False if it cannot have that owner and
// group.
bool CopyOwnership(const Path& original, const struct stat& status, int file);

}  // namespace cabin
