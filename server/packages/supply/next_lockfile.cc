#include "server/packages/supply/next_lockfile.h"

#include <algorithm>
#include <iterator>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "common/strings.h"
#include "common/suggest.h"
#include "server/packages/index/lazy_index.h"
#include "server/packages/lock/lock_rules.h"
#include "server/packages/supply/first_scan.h"
#include "server/packages/supply/git_supply.h"
#include "server/packages/supply/own_closure.h"

namespace cabin {
namespace {

using Mode = LockOptions::Mode;

// Adds the commits in `pins` that a patch hides, with those that only they
// need, so that taking the patch off moves none of them.
void KeepPatchedCommits(const LockJob& job, const Lockfile& pins,
                        Lockfile& next) {
  std::vector<std::string> wanted;
  for (const auto& [name, patch] : job.needs.patches) {
    if (std::ranges::any_of(pins.Named(name), [](const LockedPackage& entry) {
          return entry.git.has_value();
        })) {
      wanted.push_back(name);
    }
  }
  std::set<std::string> seen;
  std::vector<LockedPackage> kept;
  while (!wanted.empty()) {
    const std::string name = std::move(wanted.back());
    wanted.pop_back();
    if (!seen.insert(name).second || !next.Named(name).empty()) continue;
    for (const LockedPackage& entry : pins.Named(name)) {
      if (!entry.git ||
          (pins.conflict && pins.Find(name, job.situation) != &entry)) {
        continue;
      }
      kept.push_back(entry);
      std::ranges::copy(entry.dependencies, std::back_inserter(wanted));
    }
  }
  if (kept.empty()) return;
  std::ranges::move(kept, std::back_inserter(next.packages));
  std::ranges::stable_sort(next.packages, {}, &LockedPackage::name);
  for (LockedPackage& entry : next.packages) {
    std::erase_if(entry.dependencies, [&](const std::string& name) {
      return next.Named(name).empty();
    });
  }
  next.format = LockfileFormat::kVersion2;
}

absl::StatusOr<Universe> Search(View& view, const LockJob& job,
                                Catalog& catalog) {
  const Lockfile preferred = WhatStays(job.previous, job.lock);
  const Lockfile pins =
      job.existing ? WhatStays(*job.existing, job.lock) : Lockfile();
  GitSupply git(view, job.project, job.options, job.lock, pins);
  const GitFinder find_git = [&](const Dependency& entry) {
    return git.Find(entry);
  };
  CABIN_ASSIGN_OR_RETURN(
      Universe universe,
      ResolveUniverse(view,
                      {job.project, job.situation, job.needs, catalog, find_git,
                       job.previous, preferred, job.weighs_standards}));
  KeepPatchedCommits(job, pins, universe.lockfile);
  universe.lockfile.redirections = job.redirections;
  return universe;
}

absl::Status CheckIsADependency(const std::string& name,
                                const Universe& universe,
                                const Lockfile& previous) {
  std::set<std::string> names = universe.direct;
  for (const Lockfile* lockfile : {&previous, &universe.lockfile}) {
    for (const LockedPackage& entry : lockfile->packages) {
      names.insert(entry.name);
    }
  }
  if (names.contains(name)) return absl::OkStatus();
  return InvalidInput(
      {.code = kResolverError,
       .message = Cat("`", name, "` is not a direct versioned dependency, ",
                      "nor an indirect one"),
       .help = DidYouMean(name,
                          std::vector<std::string>(names.begin(), names.end()),
                          "leave out `--package` to update everything")});
}

absl::Status ReportGaps(View& view, const LockJob& job,
                        const Universe& universe) {
  for (const Gap& gap : universe.gaps) {
    const std::string where = gap.where.empty() ? "" : Cat(" for ", gap.where);
    if (job.lock.mode == Mode::kComplete) {
      return where.empty()
                 ? gap.cause
                 : Prefixed(Cat("cannot lock", where, ": "), gap.cause);
    }
    // Where no lockfile is needed, nothing is missing from one.
    if (universe.direct.empty()) break;
    Diagnostic warning = DiagnosticOf(
        Prefixed(job.lock.mode == Mode::kUpdate
                     ? Cat('`', gap.name, "` and what it needs are not updated",
                           where, ": ")
                     : Cat("a dependency on `", gap.name,
                           "` that this command does not use cannot be locked",
                           where, ": "),
                 gap.cause));
    warning.severity = Severity::kWarning;
    view.Report(std::move(warning));
    view.RequestPolicy();  // A laxer one might leave no gap.
  }
  return absl::OkStatus();
}

// As with a vendor directory that is older than the lockfile.
void WarnOfVanishedVersions(View& view, const LockJob& job,
                            const Universe& universe) {
  for (const ResolvedPackage& package : universe.releases) {
    for (const LockedPackage& locked : job.previous.Named(package.name())) {
      if (locked.git || package.entry->Find(locked.version) != nullptr)
        continue;
      view.Report(
          {.severity = Severity::kWarning,
           .code = "cabin::lockfile::version_gone",
           .message = Cat("locked package `", locked.name, "` ",
                          locked.version.ToString(),
                          " is not present in the index; taking ",
                          package.release->version.ToString()),
           .where = {.file = job.path},
           .help = UsesVendorDirectory(view, job)
                       ? Cat("restore cabin.lock: ", kVendorAgainHelp)
                       : "if the index is out of date, update it and restore "
                         "cabin.lock; `--locked` makes this an error"});
    }
  }
}

// An update takes the new checksum of what it unlocks.
void SettleBrokenPromise(View& view, const LockJob& job,
                         const ResolvedPackage& package, Lockfile& next) {
  const bool is_unlocked = !job.lock.only || package.name() == *job.lock.only;
  view.Report(
      {.severity = Severity::kWarning,
       .code = "cabin::lockfile::checksum_changed",
       .message =
           Cat("the index has changed the checksum of `", package.name(), "` ",
               package.release->version.ToString(), "; cabin.lock ",
               is_unlocked ? "takes the new" : "keeps the old", " one"),
       .where = {.file = job.path},
       .help = "a published version should never change; find out why this "
               "one did before you build it"});
  if (is_unlocked) return;
  const LockedPackage& before = *FindLocked(job.previous, package);
  for (LockedPackage& entry : next.packages) {
    if (!entry.IsSameRelease(before)) continue;
    entry.checksum = before.checksum;
    entry.capabilities = before.capabilities;
  }
}

}  // namespace

absl::StatusOr<Universe> NextLockfile(View& view, const LockJob& job,
                                      Catalog& catalog) {
  CABIN_ASSIGN_OR_RETURN(Universe universe, Search(view, job, catalog));
  if (job.lock.only) {
    CABIN_RETURN_IF_ERROR(
        CheckIsADependency(*job.lock.only, universe, job.previous));
  }
  CABIN_RETURN_IF_ERROR(ReportGaps(view, job, universe));
  if (job.lock.mode != Mode::kUpdate) {
    CABIN_RETURN_IF_ERROR(
        CheckPromises(job.path, job.previous, universe.releases));
    WarnOfVanishedVersions(view, job, universe);
  }
  for (const ResolvedPackage& package : universe.releases) {
    if (!BreaksPromise(job.previous, package)) continue;
    SettleBrokenPromise(view, job, package, universe.lockfile);
  }
  if (!view.request().policy.locked) {
    CABIN_RETURN_IF_ERROR(ScanNewEntries(view, job, universe));
  }
  return universe;
}

bool IsCurrent(View& view, const LockJob& job) {
  Request request = view.request();
  request.policy = {.offline = true, .locked = true, .frozen = true};
  View attempt = view.ForkFor(request);
  LazyIndex catalog(attempt, job.index, Revalidate::kNever);
  const absl::StatusOr<Universe> universe = Search(attempt, job, catalog);
  if (!universe.ok() ||
      std::ranges::any_of(universe->gaps, &Gap::is_unlocked) ||
      LockfileText(universe->lockfile) != LockfileText(*job.existing)) {
    return false;
  }
  view.Merge(std::move(attempt));
  return true;
}

}  // namespace cabin
