#include "server/packages/supply/git_supply.h"

#include <algorithm>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "server/packages/git/added_commit.h"
#include "server/packages/git/git_package.h"
#include "server/packages/lock/lock_rules.h"
#include "server/packages/supply/needs.h"
#include "server/project/manifest/names.h"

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
    pins_.emplace(package.git->source,
                  CachedCommit{package.git->commit, package.checksum});
    in_project_.insert(package.git->source);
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

// Release 0.1 took each spelling of a URL for a source with a pin of its own.
const GitSupply::Pins::value_type* GitSupply::PinOf(
    const GitSource& source) const {
  const auto [first, end] = pins_.equal_range(source);
  if (first == end) return nullptr;
  const auto same = std::find_if(
      first, end, [&](const auto& pin) { return pin.first.url == source.url; });
  return &*(same == end ? first : same);
}

absl::StatusOr<CachedCommit> GitSupply::Obtain(const Dependency& entry) {
  const Path& root = project_.workspace->directory;
  WantedCommit wanted = {.package = entry.name,
                         .source = std::get<GitSource>(entry.source),
                         .base = root,
                         .where = entry.where};
  if (const auto* pin = PinOf(wanted.source)) {
    wanted.commit = pin->second.commit;
    wanted.checksum = pin->second.checksum;
  } else if (view_.request().policy.locked &&
             lock_.mode != LockOptions::Mode::kUpdate) {
    return NotLocked(root / kLockfileName, entry.name);
  }
  CABIN_ASSIGN_OR_RETURN(
      const SourceCache cache,
      SourceCacheOf(view_, project_, options_, lock_.sources));
  if (wanted.commit.empty()) {
    const AddedCommit added(cache, root, wanted.source);
    const bool updates = lock_.mode == LockOptions::Mode::kUpdate;
    const bool pins = lock_.mode != LockOptions::Mode::kRead && !lock_.dry_run;
    // A submodule that `add` missed gets another try before it is pinned.
    if (const std::optional<CachedCommit> known = added.Recall();
        known && !updates && !(pins && IsPartialChecksum(known->checksum))) {
      wanted.commit = known->commit;
      wanted.checksum = known->checksum;
    }
    if (pins || updates) added.Forget();
  }
  const bool asks_servers = lock_.mode != LockOptions::Mode::kRead &&
                            lock_.mode != LockOptions::Mode::kCover;
  return ObtainCommit(view_, cache, wanted,
                      asks_servers && !in_project_.contains(wanted.source)
                          ? MissingSubmodules::kTryAgain
                          : MissingSubmodules::kWarn);
}

absl::StatusOr<CachedCommit> GitSupply::CommitFor(const Dependency& entry) {
  const auto& source = std::get<GitSource>(entry.source);
  const auto* pin = PinOf(source);
  const GitPin key = {source, pin == nullptr ? "" : pin->second.commit};
  if (!commits_.contains(key)) commits_.emplace(key, Obtain(entry));
  return commits_.at(key);
}

absl::StatusOr<Package> GitSupply::Find(const Dependency& entry) {
  CABIN_ASSIGN_OR_RETURN(const CachedCommit cached, CommitFor(entry));
  // Of several spellings, the lockfile keeps the one that it has.
  GitSource source = std::get<GitSource>(entry.source);
  const auto* pin = PinOf(source);
  source.url = pin == nullptr ? WithoutToken(source.url) : pin->first.url;
  Package package = {.origin = Package::Origin::kGit,
                     .git = GitPin{std::move(source), cached.commit},
                     .git_tree = cached.directory,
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

absl::StatusOr<std::string> GitPackageToAdd(
    View& view, const Selection& selection, const SourceOverrides& sources,
    const GitSource& source, const std::string& name, AddRound round) {
  CABIN_RETURN_IF_ERROR(sources.Check());
  if (!name.empty())
    CABIN_RETURN_IF_ERROR(CheckPackageName("dependency", name, {}));
  const ProjectOptions options = {.selection = selection};
  CABIN_ASSIGN_OR_RETURN(const Shared<Project> project,
                         LoadProject(view, options));
  CABIN_ASSIGN_OR_RETURN(Lockfile pins, ReadPins(view, *project, {}));
  CABIN_ASSIGN_OR_RETURN(const SourceCache cache,
                         SourceCacheOf(view, *project, options, sources));
  const AddedCommit added(cache, project->workspace->directory, source);
  const bool is_pinned =
      std::ranges::any_of(pins.packages, [&](const LockedPackage& each) {
        return each.git && each.git->source == source;
      });
  if (const std::optional<CachedCommit> known = added.Recall();
      known && !is_pinned && round == AddRound::kAnswering) {
    pins.packages.push_back(
        {.git = GitPin{source, known->commit}, .checksum = known->checksum});
  }
  // Like an update, this may ask a repository whatever the lockfile says.
  const LockOptions lock = {LockOptions::Mode::kUpdate, sources};
  GitSupply supply(view, *project, options, lock, pins);
  // Until the name is known, messages use the repository's.
  Dependency entry = {{name.empty() ? Path(source.url).stem().native() : name},
                      source};
  CABIN_ASSIGN_OR_RETURN(const CachedCommit cached, supply.CommitFor(entry));
  if (name.empty()) {
    CABIN_ASSIGN_OR_RETURN(entry.name,
                           MainGitPackage(view, source, cached.directory));
  }
  CABIN_RETURN_IF_ERROR(supply.Find(entry).status());
  if (!is_pinned) added.Remember(view.request(), cached);
  return entry.name;
}

}  // namespace cabin
