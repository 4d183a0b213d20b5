#include "server/packages/supply/supplier.h"

#include <algorithm>
#include <utility>

#include "common/full_disk.h"
#include "common/strings.h"
#include "server/packages/sources/confinement.h"
#include "server/packages/supply/artifact_of.h"
#include "server/packages/supply/git_supply.h"
#include "server/project/workspace/inheritance.h"

namespace cabin {
namespace {

absl::StatusOr<Shared<Project>> LoadLocal(View& view, ProjectOptions options) {
  options.supplier = nullptr;
  return LoadProject(view, options);
}

// Whether the same files would give the same result, with no server to ask.
bool IsRepeatable(View& view, const Project& local,
                  const ProjectOptions& options, const LockOptions& lock) {
  if (lock.dry_run || (lock.mode != LockOptions::Mode::kRefresh &&
                       lock.mode != LockOptions::Mode::kComplete)) {
    return false;
  }
  const absl::StatusOr<std::optional<ChosenIndex>> index =
      ChooseIndex(view, local.config, lock.sources, ReplacementUnder(options));
  return index.ok() && *index && !(*index)->is_remote();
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
    const Package package = {
        .manifest = std::move(manifest),
        .origin = Package::Origin::kRegistry,
        .checksum = resolved.locked.ChecksumOf(packages[i])};
    if (const auto [other, is_new] = remote.emplace(name, package); !is_new) {
      return DuplicatePackage(*package.manifest, *other->second.manifest);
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
    const LockOptions lock = {LockOptions::Mode::kCover, sources_};
    CABIN_ASSIGN_OR_RETURN(const ProjectWithPorts with_ports,
                           AddPortsAndGit(view, local, options, lock));
    return AddRegistryPackages(view, with_ports, options, lock);
  }

 private:
  absl::StatusOr<Project> WithWhatIsAtHand(View& view,
                                           const ProjectOptions& options,
                                           const Project& local) const {
    const LockOptions lock = {LockOptions::Mode::kRead, sources_};
    const absl::StatusOr<ProjectWithPorts> ported =
        AddPortsAndGit(view, local, options, lock);
    const ProjectWithPorts base = ported.value_or(ProjectWithPorts{local});
    absl::StatusOr<Project> project =
        AddRegistryPackages(view, base, options, lock);
    absl::Status missing = ported.status();
    if (!project.ok()) {
      // A promise that is broken must not go unnoticed.
      if (DiagnosticOf(project.status()).code == kLockfileError) return project;
      missing = project.status();
      project = base.project;
    }
    if (IsFullDisk(missing)) return missing;
    if (!missing.ok()) project->sources_available = missing;
    return project;
  }

  SourceOverrides sources_;
};

}  // namespace

Shared<PackageSupplier> MakePackageSupplier(SourceOverrides sources) {
  return std::make_shared<Supplier>(std::move(sources));
}

absl::StatusOr<ResolvedProject> ResolveProject(View& view, const Project& local,
                                               const ProjectOptions& options,
                                               const LockOptions& lock) {
  ResolvedProject resolved;
  CABIN_ASSIGN_OR_RETURN(resolved.local,
                         AddPortsAndGit(view, local, options, lock));
  CABIN_ASSIGN_OR_RETURN(
      resolved.locked,
      ResolveAndLock(view, resolved.local.project, options, lock));
  return resolved;
}

absl::StatusOr<ResolvedProject> ResolveProject(View& view,
                                               const ProjectOptions& options,
                                               const LockOptions& lock) {
  CABIN_ASSIGN_OR_RETURN(const Shared<Project> local, LoadLocal(view, options));
  if (!IsRepeatable(view, *local, options, lock)) {
    return ResolveProject(view, *local, options, lock);
  }
  CABIN_ASSIGN_OR_RETURN(
      const Shared<ResolvedProject> resolved,
      view.Memoize<ResolvedProject>(
          Cat(options.MemoKey(), lock.sources.MemoKey(),
              static_cast<int>(lock.mode), local->workspace->root->path),
          [&](View& view) -> absl::StatusOr<ResolvedProject> {
            view.RequestPolicy();
            CABIN_ASSIGN_OR_RETURN(const Shared<Project> again,
                                   LoadLocal(view, options));
            return ResolveProject(view, *again, options, lock);
          }));
  return *resolved;
}

absl::StatusOr<std::vector<CachedSource>> FetchResolved(
    View& view, const ResolvedProject& resolved, const ProjectOptions& options,
    const SourceOverrides& sources) {
  std::vector<PackageArtifact> artifacts;
  for (const ResolvedPackage& package : resolved.locked.resolution->packages) {
    CABIN_ASSIGN_OR_RETURN(
        artifacts.emplace_back(),
        ArtifactOf(package, resolved.locked.ChecksumOf(package)));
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
  const absl::StatusOr<ProjectWithPorts> ported =
      Offline(view, [&](View& view) {
        return AddPortsAndGit(view, **local, options,
                              {LockOptions::Mode::kRead, sources});
      });
  return ported.ok() ? ported->ports : std::vector<PreparedPort>();
}

}  // namespace cabin
