#include "server/packages/supply/supplier.h"

#include <algorithm>
#include <utility>

#include "common/strings.h"
#include "server/packages/sources/checksum.h"
#include "server/packages/sources/confinement.h"
#include "server/packages/supply/needs.h"
#include "server/project/workspace/inheritance.h"

namespace cabin {
namespace {

absl::StatusOr<Shared<Project>> LoadLocal(View& view, ProjectOptions options) {
  options.supplier = nullptr;
  return LoadProject(view, options);
}

// What an update should not leave behind: the optional and dev dependencies,
// and those of other members unless the selection says which it means.
std::vector<Root> OtherRoots(View& view, const ProjectOptions& options) {
  ProjectOptions wider = ForEverything(options);
  const Selection& selection = options.selection;
  if (selection.scope != Selection::Scope::kUnspecified ||
      !selection.packages.empty() || !selection.excluded_packages.empty()) {
    wider.selection = selection;
  }
  const absl::StatusOr<Shared<Project>> project = LoadLocal(view, wider);
  // A fault that only they have is for their own commands to report.
  return project.ok() ? NeedsOf(**project).roots : std::vector<Root>();
}

// What `work(View&)` gives if it may make no connection.
template <typename Work>
auto Offline(View& view, Work work) {
  Request request = view.request();
  request.policy = view.RequestPolicy();
  request.policy.offline = true;
  View offline = view.ForkFor(request);
  auto result = work(offline);
  view.Merge(std::move(offline));
  return result;
}

absl::StatusOr<PackageArtifact> ArtifactOf(const ResolvedPackage& package,
                                           const std::string& checksum) {
  PackageArtifact artifact = {.name = package.name(),
                              .version = package.release->version,
                              .location = package.release->archive};
  if (checksum.empty()) return artifact;
  artifact.checksum = ParseChecksum(checksum);
  if (artifact.checksum) return artifact;
  return InvalidInput(
      {.code = "cabin::artifact::error",
       .message = Cat("invalid checksum `", checksum, "` for `", package.name(),
                      "` ", artifact.version.ToString()),
       .where = {.file = package.entry->origin},
       .help = "it must be `sha256:` and 64 hexadecimal digits"});
}

absl::StatusOr<Project> AddRegistryPackages(View& view,
                                            const ProjectWithPorts& local,
                                            const ProjectOptions& options,
                                            const LockOptions& lock) {
  ResolvedProject resolved = {.local = local};
  CABIN_ASSIGN_OR_RETURN(resolved.locked,
                         ResolveAndLock(view, local.project, options, lock));
  const auto& packages = resolved.locked.resolution->packages;
  if (packages.empty()) return local.project;
  CABIN_ASSIGN_OR_RETURN(const std::vector<CachedSource> sources,
                         FetchResolved(view, resolved, options, lock.sources));
  RemotePackages remote = local.packages;
  for (size_t i = 0; i < packages.size(); ++i) {
    const std::string& name = packages[i].name();
    CABIN_ASSIGN_OR_RETURN(Shared<PackageManifest> manifest,
                           ReadRegistryPackage(view, sources[i].directory));
    const Package package = {.manifest = std::move(manifest),
                             .origin = Package::Origin::kRegistry,
                             .checksum = resolved.locked.ChecksumOf(name)};
    if (const auto [port, is_new] = remote.emplace(name, package); !is_new) {
      return DuplicatePackage(*package.manifest, *port->second.manifest);
    }
  }
  return WithRemotePackages(view, local.project, options, remote);
}

class Supplier final : public PackageSupplier {
 public:
  explicit Supplier(SourceOverrides sources) : sources_(std::move(sources)) {}

  std::string MemoKey() const override { return sources_.MemoKey(); }

  absl::StatusOr<Project> Complete(View& view, const ProjectOptions& options,
                                   const Project& local) const override {
    CABIN_RETURN_IF_ERROR(sources_.Check());
    if (options.effort == SupplyEffort::kAtHand) {
      return Offline(view, [&](View& view) {
        return WithWhatIsAtHand(view, options, local);
      });
    }
    CABIN_ASSIGN_OR_RETURN(const ProjectWithPorts with_ports,
                           AddPorts(view, local, options, sources_));
    return AddRegistryPackages(view, with_ports, options,
                               {LockOptions::Mode::kCover, sources_});
  }

 private:
  absl::StatusOr<Project> WithWhatIsAtHand(View& view,
                                           const ProjectOptions& options,
                                           const Project& local) const {
    const absl::StatusOr<ProjectWithPorts> ported =
        AddPorts(view, local, options, sources_);
    const ProjectWithPorts base = ported.value_or(ProjectWithPorts{local});
    absl::StatusOr<Project> project = AddRegistryPackages(
        view, base, options, {LockOptions::Mode::kRead, sources_});
    absl::Status missing = ported.status();
    if (!project.ok()) {
      // A promise that is broken must not go unnoticed.
      if (DiagnosticOf(project.status()).code == kLockfileError) return project;
      missing = project.status();
      project = base.project;
    }
    if (!missing.ok()) project->sources_available = missing;
    return project;
  }

  SourceOverrides sources_;
};

}  // namespace

Shared<PackageSupplier> MakePackageSupplier(SourceOverrides sources) {
  return std::make_shared<Supplier>(std::move(sources));
}

absl::StatusOr<ResolvedProject> ResolveProject(View& view,
                                               const ProjectOptions& options,
                                               LockOptions lock) {
  CABIN_ASSIGN_OR_RETURN(const Shared<Project> local, LoadLocal(view, options));
  ResolvedProject resolved;
  CABIN_ASSIGN_OR_RETURN(resolved.local,
                         AddPorts(view, *local, options, lock.sources));
  if (lock.mode == LockOptions::Mode::kUpdate) {
    lock.other_roots = OtherRoots(view, options);
  }
  CABIN_ASSIGN_OR_RETURN(
      resolved.locked,
      ResolveAndLock(view, resolved.local.project, options, lock));
  return resolved;
}

absl::StatusOr<std::vector<CachedSource>> FetchResolved(
    View& view, const ResolvedProject& resolved, const ProjectOptions& options,
    const SourceOverrides& sources) {
  std::vector<PackageArtifact> artifacts;
  for (const ResolvedPackage& package : resolved.locked.resolution->packages) {
    CABIN_ASSIGN_OR_RETURN(
        artifacts.emplace_back(),
        ArtifactOf(package, resolved.locked.ChecksumOf(package.name())));
  }
  if (artifacts.empty()) return std::vector<CachedSource>();
  CABIN_ASSIGN_OR_RETURN(
      const SourceCache cache,
      SourceCacheOf(view, resolved.local.project, options, sources));
  return FetchPackages(view, cache, artifacts);
}

std::vector<PreparedPort> PortsAtHand(View& view, const ProjectOptions& options,
                                      const SourceOverrides& sources) {
  const absl::StatusOr<Shared<Project>> local = LoadLocal(view, options);
  if (!local.ok()) return {};
  const absl::StatusOr<ProjectWithPorts> ported = Offline(
      view,
      [&](View& view) { return AddPorts(view, **local, options, sources); });
  return ported.ok() ? ported->ports : std::vector<PreparedPort>();
}

}  // namespace cabin
