#include "server/packages/supply/locking.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "common/strings.h"
#include "server/packages/git/git_cache.h"
#include "server/packages/lock/lock_rules.h"
#include "server/packages/supply/locked_index.h"
#include "server/packages/supply/needs.h"
#include "server/packages/supply/next_lockfile.h"
#include "server/packages/supply/own_closure.h"
#include "server/project/config/settings.h"
#include "server/project/envs/cell.h"
#include "server/project/envs/constraints_of.h"
#include "server/project/text/decode.h"

namespace cabin {
namespace {

using Mode = LockOptions::Mode;

constexpr char kMergeConflict[] = "cabin::lockfile::merge_conflict";

LockedResolution NothingToLock() {
  return {.resolution = std::make_shared<Resolution>()};
}

// Whether the command cannot do without a lockfile.
bool NeedsLockfile(const LockJob& job) {
  return !job.needs.roots.empty() ||
         std::ranges::any_of(
             job.project.graph.packages,
             [](const Package& each) { return each.git.has_value(); });
}

// Whether the command goes by the lockfile, or would override a pin in it.
bool DependsOnRedirections(const LockJob& job) {
  return NeedsLockfile(job) ||
         (job.existing &&
          job.existing->packages.size() > job.previous.packages.size());
}

bool IsConflicted(const Shared<Lockfile>& lockfile) {
  return lockfile && lockfile->conflict;
}

bool IsBlank(const Shared<Lockfile>& lockfile) {
  return !lockfile || (lockfile->packages.empty() && !lockfile->conflict &&
                       lockfile->redirections == Redirections());
}

bool IsVersion1(const Shared<Lockfile>& lockfile) {
  return lockfile && lockfile->format == LockfileFormat::kVersion1;
}

bool MovesToVersion2(const LockedResolution& result) {
  return result.lockfile.format == LockfileFormat::kVersion2 &&
         (!result.previous || IsVersion1(result.previous));
}

bool DropsARelease(const LockedResolution& result) {
  return result.previous &&
         std::ranges::any_of(
             result.previous->packages, [&](const LockedPackage& entry) {
               return result.lockfile.FindRelease(entry) == nullptr;
             });
}

Diagnostic Unrepaired(const Path& path) {
  return {
      .severity = Severity::kWarning,
      .code = kMergeConflict,
      .message =
          "cabin.lock has a merge conflict; taking the pins of both "
          "sides",
      .where = {.file = path},
      .help = Cat("run `cabin lock` in ", path.parent_path(), " to repair it")};
}

Diagnostic Repaired(const MergeConflict& conflict, const Lockfile& lockfile) {
  Diagnostic note = {.severity = Severity::kNote,
                     .code = kMergeConflict,
                     .message = "repaired the merge conflict in cabin.lock"};
  std::vector<std::string> kept;
  for (const std::string& name : conflict.disputed) {
    for (const LockedPackage& entry : lockfile.Named(name)) {
      kept.push_back(Cat('`', name, "` ", entry.version.ToString(),
                         entry.git ? Cat(" at ", entry.git->commit) : ""));
    }
  }
  if (!kept.empty()) {
    Append(note.message, "; where the sides differed, it has ",
           Join(kept, ", "));
  }
  return note;
}

// Tells of commits that stay, but whose checksums now cover other files.
void NoteChangedCommits(View& view, const Lockfile& previous,
                        const Lockfile& lockfile) {
  for (const LockedPackage& now : lockfile.packages) {
    const LockedPackage* before = previous.FindRelease(now);
    if (!now.git || before == nullptr || before->checksum.empty() ||
        Lowercase(before->checksum) == Lowercase(now.checksum)) {
      continue;
    }
    const bool is_partial = IsPartialChecksum(now.checksum);
    view.Report(
        {.severity = is_partial ? Severity::kWarning : Severity::kNote,
         .code = "cabin::lockfile::checksum_changed",
         .message = Cat("the checksum of `", now.name, "` in cabin.lock now ",
                        is_partial ? "leaves out a submodule"
                                   : "covers all its links and submodules")});
  }
}

// One way from the lockfile that there is to the one that there should be.
class Locking {
 public:
  // `unreadable` is the fault of a lockfile that the command can do without.
  Locking(View& view, const LockJob& job, absl::Status unreadable)
      : view_(view),
        job_(job),
        mode_(job.lock.mode),
        locked_(view.request().policy.locked),
        unreadable_(std::move(unreadable)),
        catalog_(view, job) {}

  absl::StatusOr<LockedResolution> Run() {
    const bool wants_whole_file = mode_ != Mode::kRead && mode_ != Mode::kCover;
    if (locked_ && (DependsOnRedirections(job_) ||
                    (wants_whole_file && IsConflicted(job_.existing)))) {
      CABIN_RETURN_IF_ERROR(CheckUsable());
    }
    if (locked_ && !NeedsLockfile(job_) && !job_.lock.only &&
        mode_ != Mode::kComplete && !(wants_whole_file && job_.existing)) {
      return NothingToLock();
    }
    if (wants_whole_file) return Relock();
    CABIN_ASSIGN_OR_RETURN(Shared<Resolution> own, ConfirmLocked(view_, job_));
    if (mode_ == Mode::kCover && !locked_ && !(own && MayStay()))
      return Relock();
    if (!own) {
      CABIN_ASSIGN_OR_RETURN(own, ResolveOwn());
    }
    if (IsConflicted(job_.existing)) view_.Report(Unrepaired(job_.path));
    return LockedResolution{std::move(own), job_.path, job_.existing,
                            job_.previous};
  }

 private:
  absl::Status CheckUsable() const {
    if (IsConflicted(job_.existing)) {
      return LockfileMustChange(job_.path,
                                "cabin.lock has a merge conflict, and --locked "
                                "forbids repairing it");
    }
    if (job_.existing && job_.existing->redirections == job_.redirections) {
      const Package* missing = FindUnlockedGitPackage(job_);
      return missing == nullptr || mode_ == Mode::kUpdate
                 ? absl::OkStatus()
                 : NotLocked(job_.path, missing->name());
    }
    Diagnostic error = DiagnosticOf(LockfileMustChange(
        job_.path,
        Cat("cannot resolve with --locked because ",
            job_.existing
                ? "the patch / source-replacement policy differs from "
                  "the one in cabin.lock"
                : "cabin.lock does not exist")));
    if (job_.existing && job_.existing->redirections == Redirections()) {
      error.help +=
          "; if the patch or replacement is yours alone, pass `--no-patches` "
          "instead";
    }
    return FailedPrecondition(error);
  }

  // For a lockfile that has the command's own registry packages. One of version
  // 1 may be shared with a Cabin that cannot read anything else.
  bool MayStay() {
    if (IsConflicted(job_.existing) ||
        FindUnlockedGitPackage(job_) != nullptr) {
      return false;
    }
    if (!IsVersion1(job_.existing)) return IsCurrent(view_, job_);
    return !DependsOnRedirections(job_) ||
           job_.existing->redirections == job_.redirections;
  }

  absl::StatusOr<Shared<Resolution>> ResolveOwn() {
    CABIN_ASSIGN_OR_RETURN(
        Resolution own,
        locked_ ? ResolveAsLocked(view_, job_, catalog_)
                : ResolvePreferring(view_, job_, catalog_, job_.previous));
    CABIN_RETURN_IF_ERROR(
        CheckPromises(job_.path, job_.previous, own.packages));
    return std::make_shared<Resolution>(std::move(own));
  }

  absl::StatusOr<LockedResolution> Relock() {
    // This says better what is wrong than that the file is stale.
    if (locked_ && mode_ != Mode::kUpdate) {
      CABIN_RETURN_IF_ERROR(ResolveOwn().status());
    }
    CABIN_ASSIGN_OR_RETURN(Universe next, NextLockfile(view_, job_, catalog_));
    if (next.lockfile.packages.empty() && IsBlank(job_.existing)) {
      return NothingToLock();
    }
    CABIN_RETURN_IF_ERROR(unreadable_);
    CABIN_ASSIGN_OR_RETURN(
        Resolution own,
        ResolvePreferring(view_, job_, catalog_, next.lockfile));
    own.held_back = std::move(next.held_back);
    std::erase_if(own.held_back, [&](const HeldBack& held) {
      return !std::ranges::binary_search(own.packages, held.name, {},
                                         &ResolvedPackage::name);
    });
    LockedResolution result = {std::make_shared<Resolution>(std::move(own)),
                               job_.path, job_.existing,
                               std::move(next.lockfile)};
    if (Suffices(result)) return result;
    if (locked_) return job_.existing ? LockfileIsStale(job_) : CheckUsable();
    result.is_pending = true;
    if (!job_.lock.dry_run)
      CABIN_RETURN_IF_ERROR(CommitLockfile(view_, result));
    return result;
  }

  bool Suffices(const LockedResolution& result) const {
    if (!job_.existing || IsConflicted(job_.existing)) return false;
    const Lockfile& next = result.lockfile;
    const Lockfile& existing = *job_.existing;
    if (!locked_ || mode_ == Mode::kComplete || !IsVersion1(job_.existing)) {
      return LockfileText(existing) == LockfileText(next);
    }
    // Whoever wrote it did not have to lock more than one closure.
    return FindUnlockedGitPackage(job_) == nullptr &&
           Covers(existing, job_.situation, *result.resolution) &&
           std::ranges::all_of(
               existing.packages, [&](const LockedPackage& entry) {
                 const LockedPackage* same = next.FindRelease(entry);
                 return same != nullptr && same->checksum == entry.checksum;
               });
  }

  View& view_;
  const LockJob& job_;
  const Mode mode_;
  const bool locked_;
  const absl::Status unreadable_;
  LockedIndex catalog_;
};

absl::StatusOr<LockJob> JobFor(View& view, const Project& project,
                               const ProjectOptions& options,
                               const LockOptions& lock) {
  const Workspace& workspace = *project.workspace;
  LockJob job = {.project = project,
                 .options = options,
                 .lock = lock,
                 .situation = {options.platform,
                               workspace.cell ? workspace.cell->name : ""},
                 .needs = NeedsOf(project, *options.platform),
                 .index = ChooseIndex(view, project.config, lock.sources,
                                      ReplacementUnder(options)),
                 .path = workspace.directory / kLockfileName,
                 .redirections = RedirectionsOf(project, options)};
  const absl::StatusOr<Sourced<IncompatibleStandards>> incompatible =
      ChooseIncompatibleStandards(view, project.config);
  job.needs.tools = ToolsToSupport(workspace);
  if (!job.needs.roots.empty()) {
    CABIN_RETURN_IF_ERROR(job.index.status());
    const Root& root = job.needs.roots.front();
    if (!*job.index) return NoIndexFor(root.dependency.name, root.where);
    CABIN_RETURN_IF_ERROR(incompatible.status());
  }
  if (incompatible.ok() &&
      incompatible->value == IncompatibleStandards::kAllow) {
    job.weighs_standards = false;
    job.needs.standards = {};
  }
  return job;
}

absl::StatusOr<LockedResolution> StartFrom(
    View& view, LockJob& job,
    const absl::StatusOr<Shared<Lockfile>>& existing) {
  if (NeedsLockfile(job)) CABIN_RETURN_IF_ERROR(existing.status());
  job.existing = existing.value_or(nullptr);
  if (job.existing) job.previous = *job.existing;
  // A patched name is not the index's any more.
  std::erase_if(job.previous.packages, [&](const LockedPackage& entry) {
    return job.needs.patches.contains(entry.name);
  });
  absl::StatusOr<LockedResolution> result =
      Locking(view, job, existing.status()).Run();
  if (result.ok() || job.lock.mode != Mode::kCover || NeedsLockfile(job) ||
      view.request().policy.locked) {
    return result;
  }
  CABIN_RETURN_IF_ERROR(view.request().cancellation->Check());
  Diagnostic warning = DiagnosticOf(result.status());
  warning.severity = Severity::kWarning;
  view.Report(std::move(warning));
  return NothingToLock();
}

}  // namespace

const std::string& LockedResolution::ChecksumOf(
    const ResolvedPackage& package) const {
  const LockedPackage* entry = FindLocked(lockfile, package);
  return entry == nullptr || entry->checksum.empty() ? package.release->checksum
                                                     : entry->checksum;
}

absl::StatusOr<LockedResolution> ResolveAndLock(View& view,
                                                const Project& project,
                                                const ProjectOptions& options,
                                                const LockOptions& lock) {
  CABIN_RETURN_IF_ERROR(lock.sources.Check());
  CABIN_ASSIGN_OR_RETURN(LockJob job, JobFor(view, project, options, lock));
  const bool locked = view.request().policy.locked;
  // Another request may have to write what this one leaves alone.
  if (locked) view.RequestPolicy();
  if (!NeedsLockfile(job) && !locked && lock.mode == Mode::kRead) {
    return NothingToLock();
  }

  View before = view.Fork();
  absl::StatusOr<LockedResolution> result =
      StartFrom(view, job, ReadLockfile(before, job.path));
  // A build depends on the file that it wrote, if that is still there, and not
  // on the one that it replaced, or it would be born out of date. That is just
  // what a result needs if it tells of the writing.
  if (result.ok() && result->written && lock.mode == Mode::kCover &&
      !MovesToVersion2(*result) && !DropsARelease(*result) &&
      !IsConflicted(result->previous)) {
    const absl::StatusOr<std::string> now = view.Read(job.path);
    if (now.ok() && *now == EncodeLike(*now, LockfileText(result->lockfile))) {
      return result;
    }
  }
  view.Merge(std::move(before));
  return result;
}

absl::Status CommitLockfile(View& view, LockedResolution& locked) {
  if (!std::exchange(locked.is_pending, false)) return absl::OkStatus();
  CABIN_RETURN_IF_ERROR(view.request().cancellation->Check());
  CABIN_RETURN_IF_ERROR(
      WriteLockfile(view, locked.lockfile_path, locked.lockfile));
  locked.written = true;
  if (locked.previous && locked.previous->conflict) {
    view.Report(Repaired(*locked.previous->conflict, locked.lockfile));
  }
  if (locked.previous) {
    NoteChangedCommits(view, *locked.previous, locked.lockfile);
  }
  if (MovesToVersion2(locked)) {
    view.Report({.severity = Severity::kNote,
                 .code = "cabin::lockfile::version_2",
                 .message = "cabin.lock is now in version 2 of its format, "
                            "which Cabin 0.17 cannot read"});
  }
  return absl::OkStatus();
}

}  // namespace cabin
