#include "server/packages/supply/first_scan.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "common/full_disk.h"
#include "common/strings.h"
#include "server/packages/lock/lock_rules.h"
#include "server/packages/permissions/package_scan.h"
#include "server/packages/sources/confinement.h"
#include "server/packages/supply/artifact_of.h"
#include "server/packages/supply/project_ports.h"
#include "server/runtime/memo/outdated.h"

namespace cabin {
namespace {

absl::StatusOr<CapabilitySet> ScanArtifact(View& view, const SourceCache& cache,
                                           const PackageArtifact& artifact) {
  CABIN_ASSIGN_OR_RETURN(const std::vector<CachedSource> sources,
                         FetchPackages(view, cache, {&artifact, 1}));
  CABIN_ASSIGN_OR_RETURN(const Shared<PackageManifest> manifest,
                         ReadRegistryPackage(view, sources[0].directory));
  return SourceCapabilities(view, *manifest);
}

// Downloads them side by side. Returns false if a server is out of reach, so
// that asking again for each would only take time.
bool Prefetch(View& view, const SourceCache& cache,
              const std::vector<PackageArtifact>& artifacts) {
  View unrecorded = view.Fork();
  const absl::Status outcome =
      FetchPackages(unrecorded, cache, artifacts).status();
  return outcome.ok() ||
         !DiagnosticOf(outcome).code.starts_with("cabin::http::");
}

// Puts what the scans found in a lockfile.
class Recorder {
 public:
  explicit Recorder(Lockfile& lockfile) : lockfile_(lockfile) {}

  void Record(const LockedPackage& release,
              const absl::StatusOr<CapabilitySet>& capabilities) {
    if (!capabilities.ok()) {
      first_failure_.Update(capabilities.status());
      if (IsFullDisk(capabilities.status())) full_disk_ = capabilities.status();
      unscanned_.push_back(
          Cat('`', release.name, "` ", release.version.ToString()));
      return;
    }
    for (LockedPackage& entry : std::ranges::equal_range(
             lockfile_.packages, release.name, {}, &LockedPackage::name)) {
      if (entry.IsSameRelease(release)) entry.capabilities = *capabilities;
    }
  }

  // In one report, since each is sent again to whoever reuses the result.
  void ReportFailures(View& view) const {
    if (unscanned_.empty()) return;
    view.RequestPolicy();  // A laxer one might get the archives.
    view.Report({.severity = Severity::kDetail,
                 .message = Cat(Join(unscanned_, ", "),
                                unscanned_.size() == 1 ? " is" : " are",
                                " locked without capabilities: ",
                                DiagnosticOf(first_failure_).message)});
  }

  bool is_complete() const { return unscanned_.empty(); }

  // That is no reason to leave capabilities out of a file that is kept.
  const absl::Status& full_disk() const { return full_disk_; }

 private:
  Lockfile& lockfile_;
  std::vector<std::string> unscanned_;
  absl::Status first_failure_;
  absl::Status full_disk_;
};

void ScanReleases(View& view, const LockJob& job, const Universe& universe,
                  Recorder& recorder) {
  std::vector<PackageArtifact> artifacts;
  for (const ResolvedPackage& package : universe.releases) {
    const LockedPackage& entry = *FindLocked(universe.lockfile, package);
    if (entry.capabilities) continue;
    absl::StatusOr<PackageArtifact> artifact =
        ArtifactOf(package, entry.checksum);
    if (artifact.ok() && artifact->checksum && !artifact->location.empty()) {
      artifacts.push_back(*std::move(artifact));
    }
  }
  if (artifacts.empty()) return;
  const absl::StatusOr<SourceCache> cache =
      SourceCacheOf(view, job.project, job.options, job.lock.sources);
  if (!cache.ok()) return;
  Request request = view.request();
  if (!Prefetch(view, *cache, artifacts)) request.policy.offline = true;
  View scanning = view.ForkFor(request);
  for (const PackageArtifact& artifact : artifacts) {
    if (request.cancellation->cancelled()) break;
    recorder.Record({.name = artifact.name, .version = artifact.version},
                    ScanArtifact(scanning, *cache, artifact));
  }
  view.Merge(std::move(scanning));
}

}  // namespace

absl::Status ScanNewEntries(View& view, const LockJob& job,
                            Universe& universe) {
  Lockfile& lockfile = universe.lockfile;
  Recorder recorder(lockfile);
  ScanReleases(view, job, universe, recorder);
  for (const Package& package : universe.git_packages) {
    CABIN_RETURN_IF_ERROR(view.request().cancellation->Check());
    const LockedPackage* entry =
        lockfile.FindRelease({.name = package.name(),
                              .version = package.manifest->version,
                              .git = package.git});
    if (entry == nullptr || entry->capabilities) continue;
    recorder.Record(*entry, SourceCapabilities(view, *package.manifest));
  }
  CABIN_RETURN_IF_ERROR(recorder.full_disk());
  recorder.ReportFailures(view);
  // Other commands do without them, but the next `cabin lock` tries again.
  if (!recorder.is_complete() &&
      job.lock.mode == LockOptions::Mode::kComplete) {
    RecordAsOutdated(view);
  }
  lockfile.format = std::max(lockfile.format, FormatFor(lockfile.packages));
  return view.request().cancellation->Check();
}

}  // namespace cabin
