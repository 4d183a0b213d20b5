#include "server/packages/lock/lock_rules.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "common/strings.h"

namespace cabin {
namespace {

// Null unless just that version is locked.
const LockedPackage* FindLocked(const Lockfile& lockfile,
                                const ResolvedPackage& package) {
  const auto found = lockfile.packages.find(package.name());
  if (found == lockfile.packages.end() ||
      found->second.version != package.release->version) {
    return nullptr;
  }
  return &found->second;
}

LockedPackage EntryFor(const ResolvedPackage& package,
                       const Lockfile& previous) {
  const Release& release = *package.release;
  LockedPackage entry = {.version = release.version,
                         .checksum = release.checksum};
  // A promise outlasts an index that no longer repeats it.
  if (const LockedPackage* before = FindLocked(previous, package);
      before != nullptr && entry.checksum.empty()) {
    entry.checksum = before->checksum;
  }
  for (const IndexDependency& dependency : release.dependencies) {
    entry.dependencies.push_back(dependency.name);
  }
  return entry;
}

}  // namespace

Lockfile NextLockfile(const Lockfile& previous, const Resolution& resolution,
                      const std::set<std::string>& declared) {
  Lockfile next;
  std::vector<std::string> wanted(declared.begin(), declared.end());
  const auto add = [&](const std::string& name, LockedPackage entry) {
    std::ranges::copy(entry.dependencies, std::back_inserter(wanted));
    next.packages.emplace(name, std::move(entry));
  };
  for (const ResolvedPackage& package : resolution.packages) {
    add(package.name(), EntryFor(package, previous));
  }
  while (!wanted.empty()) {
    const auto kept = previous.packages.find(wanted.back());
    wanted.pop_back();
    if (kept != previous.packages.end() &&
        !next.packages.contains(kept->first)) {
      add(kept->first, kept->second);
    }
  }
  for (auto& [name, entry] : next.packages) {
    std::erase_if(entry.dependencies, [&](const std::string& dependency) {
      return !next.packages.contains(dependency);
    });
  }
  return next;
}

bool Covers(const Lockfile& lockfile, const Resolution& resolution) {
  return std::ranges::all_of(resolution.packages, [&](const auto& package) {
    return FindLocked(lockfile, package) != nullptr;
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
                           const Resolution& resolution) {
  for (const ResolvedPackage& package : resolution.packages) {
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

absl::Status CheckLockedVersion(const Path& path, const Lockfile& lockfile,
                                const IndexDependency& dependency,
                                const IndexEntry* entry) {
  const auto locked = lockfile.packages.find(dependency.name);
  if (locked == lockfile.packages.end()) {
    return LockfileMustChange(
        path, Cat("cabin.lock has no entry for required package `",
                  dependency.name, "`"));
  }
  const Version& version = locked->second.version;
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
