#include "server/packages/supply/git_supply.h"

#include <algorithm>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "server/packages/git/git_package.h"
#include "server/packages/lock/lock_rules.h"
#include "server/packages/supply/needs.h"

namespace cabin {
namespace {

// The git entries that the packages in play need, and that none serves.
std::vector<const Dependency*> UnservedEntries(const Project& project) {
  std::vector<const Dependency*> entries;
  for (const PackageId id : PackagesInPlay(project.graph)) {
    for (const Dependency* entry :
         project.graph.packages[id].remote_dependencies) {
      if (std::holds_alternative<GitSource>(entry->source) &&
          project.Needs(id, *entry)) {
        entries.push_back(entry);
      }
    }
  }
  return entries;
}

absl::StatusOr<Lockfile> ReadPins(View& view, const Project& project,
                                  const LockOptions& lock) {
  CABIN_ASSIGN_OR_RETURN(
      const Shared<Lockfile> lockfile,
      ReadLockfile(view, project.workspace->directory / kLockfileName));
  return lockfile ? WhatStays(*lockfile, lock) : Lockfile();
}

}  // namespace

Lockfile WhatStays(Lockfile lockfile, const LockOptions& lock) {
  if (lock.mode != LockOptions::Mode::kUpdate) return lockfile;
  if (!lock.only) return {};
  // The packages of one source share its commit, and so move together.
  std::set<GitSource> moving;
  for (const LockedPackage& entry : lockfile.Named(*lock.only)) {
    if (entry.git) moving.insert(entry.git->source);
  }
  std::erase_if(lockfile.packages, [&](const LockedPackage& entry) {
    return entry.name == *lock.only ||
           (entry.git && moving.contains(entry.git->source));
  });
  return lockfile;
}

GitSupply::GitSupply(View& view, const Project& project,
                     const ProjectOptions& options, const LockOptions& lock,
                     const Lockfile& pins)
    : view_(view), project_(project), options_(options), lock_(lock) {
  for (const Package& package : project.graph.packages) {
    if (!package.git) continue;
    pins_[package.git->source] = {package.git->commit, package.checksum};
  }
  for (const LockedPackage& entry : pins.packages) {
    if (!entry.git) continue;
    const auto& [source, commit] = *entry.git;
    if (source.selector != GitSource::Selector::kRev ||
        commit.starts_with(source.reference)) {
      pins_.emplace(source, CachedCommit{commit, entry.checksum});
    }
  }
}

absl::StatusOr<CachedCommit> GitSupply::Obtain(const Dependency& entry) {
  const Path& root = project_.workspace->directory;
  WantedCommit wanted = {.package = entry.name,
                         .source = std::get<GitSource>(entry.source),
                         .base = root,
                         .where = entry.where};
  if (const auto pin = pins_.find(wanted.source); pin != pins_.end()) {
    wanted.commit = pin->second.commit;
    wanted.checksum = pin->second.checksum;
  } else if (view_.request().policy.locked &&
             lock_.mode != LockOptions::Mode::kUpdate) {
    return NotLocked(root / kLockfileName, entry.name);
  }
  CABIN_ASSIGN_OR_RETURN(
      const SourceCache cache,
      SourceCacheOf(view_, project_, options_, lock_.sources));
  return ObtainCommit(view_, cache, wanted);
}

absl::StatusOr<Package> GitSupply::Find(const Dependency& entry) {
  const auto& source = std::get<GitSource>(entry.source);
  auto known = commits_.find(source);
  if (known == commits_.end())
    known = commits_.emplace(source, Obtain(entry)).first;
  CABIN_ASSIGN_OR_RETURN(const CachedCommit cached,
                         absl::StatusOr<CachedCommit>(known->second));
  Package package = {.origin = Package::Origin::kGit,
                     .git = GitPin{source, cached.commit},
                     .checksum = cached.checksum};
  CABIN_ASSIGN_OR_RETURN(package.manifest,
                         ReadGitPackage(view_, entry, cached.directory));
  return package;
}

absl::StatusOr<ProjectWithPorts> AddPortsAndGit(View& view,
                                                const Project& local,
                                                const ProjectOptions& options,
                                                const LockOptions& lock) {
  std::optional<GitSupply> supply;
  RemotePackages packages;
  while (true) {
    CABIN_ASSIGN_OR_RETURN(
        ProjectWithPorts result,
        AddPorts(view, local, options, lock.sources, packages));
    const std::vector<const Dependency*> entries =
        UnservedEntries(result.project);
    if (entries.empty()) return result;
    if (!supply) {
      CABIN_ASSIGN_OR_RETURN(const Lockfile pins, ReadPins(view, local, lock));
      supply.emplace(view, local, options, lock, pins);
    }
    for (const Dependency* entry : entries) {
      const auto known = packages.find(entry->name);
      if (known == packages.end()) {
        CABIN_ASSIGN_OR_RETURN(packages[entry->name], supply->Find(*entry));
      } else if (known->second.git->source !=
                 std::get<GitSource>(entry->source)) {
        return ConflictingGitSource(*entry, known->second.git->source);
      }
    }
  }
}

}  // namespace cabin
