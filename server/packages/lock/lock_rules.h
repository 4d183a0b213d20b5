// How a lockfile and a resolution bear on each other.
#pragma once

#include <set>
#include <string>

#include "absl/status/status.h"
#include "server/packages/lock/lockfile.h"
#include "server/packages/resolver/resolver.h"

namespace cabin {

// The packages of `resolution`, and those of `previous` that the `declared`
// names still lead to. Another selection, feature set or platform needs the
// latter, so commands do not undo each other's entries.
Lockfile NextLockfile(const Lockfile& previous, const Resolution& resolution,
                      const std::set<std::string>& declared);

// Whether `lockfile` has the version of each package of `resolution`.
bool Covers(const Lockfile& lockfile, const Resolution& resolution);

// Whether the index and `lockfile` give that version different checksums.
bool BreaksPromise(const Lockfile& lockfile, const ResolvedPackage& package);

// The errors below are about the lockfile at `path`.

// Fails if any package breaks its promise.
absl::Status CheckPromises(const Path& path, const Lockfile& lockfile,
                           const Resolution& resolution);

// Fails unless the locked version serves `dependency`. `entry` may be null.
absl::Status CheckLockedVersion(const Path& path, const Lockfile& lockfile,
                                const IndexDependency& dependency,
                                const IndexEntry* entry);

// For a lockfile that would have to be written, and may not be.
absl::Status LockfileMustChange(const Path& path, std::string message);

}  // namespace cabin
