// How a lockfile and a resolution bear on each other.
#pragma once

#include <map>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "server/packages/lock/lockfile.h"
#include "server/packages/resolver/resolver.h"

namespace cabin {

// The entry that has just that version of a registry package, whatever the
// situation. Null if there is none.
const LockedPackage* FindLocked(const Lockfile& lockfile,
                                const ResolvedPackage& package);

// The version of each registry package that `lockfile` has for `situation`.
std::map<std::string, Version> LockedVersions(const Lockfile& lockfile,
                                              const Situation& situation);

// Whether that includes each package of `resolution`.
bool Covers(const Lockfile& lockfile, const Situation& situation,
            const Resolution& resolution);

// Whether the index and `lockfile` give that version different checksums.
bool BreaksPromise(const Lockfile& lockfile, const ResolvedPackage& package);

// The errors below are about the lockfile at `path`.

// Fails if any package breaks its promise.
absl::Status CheckPromises(const Path& path, const Lockfile& lockfile,
                           std::span<const ResolvedPackage> packages);

// Fails unless the `locked` version serves `dependency`. `entry` may be null.
absl::Status CheckLockedVersion(const Path& path,
                                const std::map<std::string, Version>& locked,
                                const IndexDependency& dependency,
                                const IndexEntry* entry);

// For a lockfile that lacks the package `name`, and may not be written.
absl::Status NotLocked(const Path& path, std::string_view name);

// For a lockfile that would have to be written, and may not be.
absl::Status LockfileMustChange(const Path& path, std::string message);

}  // namespace cabin
