#include "server/packages/lock/lock_rules.h"

#include <algorithm>
#include <utility>

#include "common/strings.h"

namespace cabin {

const LockedPackage* FindLocked(const Lockfile& lockfile,
                                const ResolvedPackage& package) {
  const LockedPackage like = {.name = package.name(),
                              .version = package.release->version};
  // A merge can put the checksum of one side under the version of the other.
  for (const LockedPackage& entry : lockfile.Named(like.name)) {
    if (entry.IsSameRelease(like) &&
        entry.checksum == package.release->checksum) {
      return &entry;
    }
  }
  return lockfile.FindRelease(like);
}

std::map<std::string, Version> LockedVersions(const Lockfile& lockfile,
                                              const Situation& situation) {
  std::map<std::string, Version> versions;
  for (const LockedPackage& package : lockfile.packages) {
    if (!package.git && lockfile.Find(package.name, situation) == &package) {
      versions.emplace(package.name, package.version);
    }
  }
  return versions;
}

bool Covers(const Lockfile& lockfile, const Situation& situation,
            const Resolution& resolution) {
  return std::ranges::all_of(resolution.packages, [&](const auto& package) {
    const LockedPackage* locked = lockfile.Find(package.name(), situation);
    return locked != nullptr && !locked->git &&
           locked->version == package.release->version;
  });
}

bool BreaksPromise(const Lockfile& lockfile, const ResolvedPackage& package) {
  const LockedPackage* locked = FindLocked(lockfile, package);
  const std::string& offered = package.release->checksum;
  return locked != nullptr && !locked->checksum.empty() && !offered.empty() &&
         locked->checksum != offered &&
         Lowercase(locked->checksum) != Lowercase(offered);
}

absl::Status CheckPromises(const Path& path, const Lockfile& lockfile,
                           std::span<const ResolvedPackage> packages) {
  for (const ResolvedPackage& package : packages) {
    if (!BreaksPromise(lockfile, package)) continue;
    return FailedPrecondition(
        {.code = kLockfileError,
         .message =
             Cat("checksum mismatch for locked package `", package.name(), "` ",
                 package.release->version.ToString(), ": it is ",
                 FindLocked(lockfile, package)->checksum, " in ", kLockfileName,
                 ", but ", package.release->checksum, " in `",
                 package.entry->origin, "`"),
         .where = {.file = path},
         .help = "a published version should never change; find out why this "
                 "one did, and run `cabin update` only if you trust it"});
  }
  return absl::OkStatus();
}

absl::Status CheckLockedVersion(const Path& path,
                                const std::map<std::string, Version>& locked,
                                const IndexDependency& dependency,
                                const IndexEntry* entry) {
  const auto found = locked.find(dependency.name);
  if (found == locked.end()) return NotLocked(path, dependency.name);
  const Version& version = found->second;
  const auto unusable = [&](std::string_view fault) {
    return LockfileMustChange(path, Cat("locked package `", dependency.name,
                                        "` ", version.ToString(), ' ', fault));
  };
  const Release* release = entry == nullptr ? nullptr : entry->Find(version);
  if (release == nullptr) return unusable("is not present in the index");
  if (release->yanked) return unusable("is yanked");
  if (dependency.requirement.Spans(version)) return absl::OkStatus();
  return unusable(Cat("does not satisfy the current constraint `",
                      dependency.requirement.ToString(), "`"));
}

absl::Status NotLocked(const Path& path, std::string_view name) {
  return LockfileMustChange(
      path, Cat("cabin.lock has no entry for required package `", name, "`"));
}

absl::Status LockfileMustChange(const Path& path, std::string message) {
  return FailedPrecondition(
      {.code = kLockfileError,
       .message = std::move(message),
       .where = {.file = path},
       .help =
           Cat("run `cabin lock` in ", path.parent_path(),
               " without `--locked` or `--frozen`, and commit the result")});
}

}  // namespace cabin
