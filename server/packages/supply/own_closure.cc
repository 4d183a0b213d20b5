#include "server/packages/supply/own_closure.h"

#include <memory>
#include <utility>

#include "server/packages/index/lazy_index.h"
#include "server/packages/lock/lock_rules.h"
#include "server/packages/sources/cached_archive.h"
#include "server/packages/supply/needs.h"

namespace cabin {
namespace {

ResolveRequest Preferring(const LockJob& job, const Lockfile& lockfile) {
  ResolveRequest request = job.needs;
  request.preferred = LockedVersions(lockfile, job.situation);
  return request;
}

absl::StatusOr<Shared<Resolution>> Confirm(View& view, const LockJob& job) {
  if (job.needs.roots.empty()) return std::make_shared<Resolution>();
  const ChosenIndex& index = **job.index;
  const Digest key = Hasher()
                         .Add(index.source.location)
                         .Add(index.cache_directory.native())
                         .Add(Fingerprint(Preferring(job, job.previous),
                                          *job.situation.platform))
                         .Finish();
  return view.Memoize<Resolution>(key.raw(), [&](View& view) {
    LazyIndex catalog(view, index, Revalidate::kNever);
    return ResolveAsLocked(view, job, catalog);
  });
}

}  // namespace

absl::StatusOr<Shared<Resolution>> ConfirmLocked(View& view,
                                                 const LockJob& job) {
  if (!job.existing) return nullptr;
  // What a failed attempt read may be replaced next, so is not recorded.
  View attempt = view.Fork();
  absl::StatusOr<Shared<Resolution>> confirmed = Confirm(attempt, job);
  const bool is_final =
      confirmed.ok()
          ? CheckPromises(job.path, job.previous, (*confirmed)->packages).ok()
          : DiagnosticOf(confirmed.status()).code.starts_with("cabin::http::");
  if (!is_final) return nullptr;
  view.Merge(std::move(attempt));
  return confirmed;
}

absl::StatusOr<Resolution> ResolvePreferring(View& view, const LockJob& job,
                                             Catalog& catalog,
                                             const Lockfile& lockfile) {
  return Resolve(catalog, Preferring(job, lockfile),
                 *view.request().cancellation);
}

absl::StatusOr<Resolution> ResolveAsLocked(View& view, const LockJob& job,
                                           Catalog& catalog) {
  ResolveRequest request = Preferring(job, job.previous);
  request.vet = [&](const IndexDependency& dependency,
                    const IndexEntry* entry) {
    absl::Status status =
        CheckLockedVersion(job.path, request.preferred, dependency, entry);
    const auto locked = request.preferred.find(dependency.name);
    if (status.ok() || locked == request.preferred.end() ||
        (entry != nullptr && entry->Find(locked->second) != nullptr) ||
        !UsesVendorDirectory(view, job)) {
      return status;
    }
    Diagnostic error = DiagnosticOf(status);
    error.help = kVendorAgainHelp;
    return FailedPrecondition(error);
  };
  CABIN_ASSIGN_OR_RETURN(
      Resolution resolution,
      Resolve(catalog, request, *view.request().cancellation));
  if (Covers(job.previous, job.situation, resolution)) return resolution;
  return LockfileIsStale(job);
}

const Package* FindUnlockedGitPackage(const LockJob& job) {
  for (const Package& package : job.project.graph.packages) {
    if (!package.git) continue;
    const LockedPackage* entry =
        job.previous.Find(package.name(), job.situation);
    if (entry == nullptr || entry->git != package.git) return &package;
  }
  return nullptr;
}

bool UsesVendorDirectory(View& view, const LockJob& job) {
  if (!job.index.ok()) return false;
  const std::optional<ChosenIndex>& index = *job.index;
  return index && !index->is_remote() &&
         view.Kind(Path(index->source.location) / kVendorSummaryName) ==
             FileKind::kFile;
}

absl::Status LockfileIsStale(const LockJob& job) {
  return LockfileMustChange(
      job.path, "cabin.lock is stale, and --locked forbids changing it");
}

}  // namespace cabin
