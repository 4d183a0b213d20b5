#include "server/service/pipeline/publishing.h"

#include "server/packages/git/git_cache.h"
#include "server/packages/publish/lints.h"
#include "server/packages/publish/publish.h"
#include "server/packages/publish/vendor.h"
#include "server/packages/sources/checksum.h"
#include "server/packages/supply/supplier.h"
#include "server/project/config/locations.h"
#include "server/project/envs/constraints_of.h"
#include "server/service/excerpt.h"
#include "server/service/pipeline/configuration.h"

namespace cabin {
namespace {

template <typename RequestProto>
absl::StatusOr<v1::PackResult> WriteFiles(View& view,
                                          const Publishable& publishable,
                                          const RequestProto& request) {
  const Path directory = FromWorkingDirectory(
      view,
      request.has_output_directory() ? request.output_directory() : "dist");
  CABIN_ASSIGN_OR_RETURN(const PackageFiles files,
                         WritePackageFiles(view, publishable, directory));
  v1::PackResult result;
  result.set_name(publishable.package->name);
  result.set_version(publishable.package->version.ToString());
  result.set_archive_path(files.archive);
  result.set_metadata_path(files.metadata);
  result.set_checksum(ChecksumText(files.checksum));
  return result;
}

absl::Status CheckDestination(const v1::PublishRequest& request) {
  constexpr char kCode[] = "cabin::publish::error";
  if (!request.has_registry_directory() && !request.dry_run()) {
    return InvalidInput(
        {.code = kCode,
         .message =
             "`cabin publish` requires either --registry-dir or --dry-run",
         .help = "name the registry's directory; it is created if need be"});
  }
  if (request.has_registry_directory() && request.has_output_directory()) {
    return InvalidInput(
        {.code = kCode,
         .message = "--output-dir is not compatible with --registry-dir",
         .help = "the registry decides where its files go; drop --output-dir"});
  }
  return absl::OkStatus();
}

void AddWarnings(v1::PublishResult& result, std::vector<Diagnostic> warnings) {
  for (Diagnostic& warning : warnings) {
    AddExcerpt(warning);
    *result.add_warnings() = ToProto(warning);
  }
}

absl::StatusOr<std::vector<VendoredCommit>> CommitsOf(
    View& view, const ProjectWithPorts& local, const ProjectOptions& options,
    const SourceOverrides& sources) {
  std::vector<VendoredCommit> commits;
  for (const auto& [name, package] : local.packages) {
    if (!package.git) continue;
    CABIN_ASSIGN_OR_RETURN(
        const SourceCache cache,
        SourceCacheOf(view, local.project, options, sources));
    commits.push_back(
        {package,
         CommitArchiveIn(view, cache, package.git->commit, package.checksum)});
  }
  return commits;
}

}  // namespace

absl::StatusOr<v1::PackResult> AnswerPack(Call& call,
                                          const v1::PackRequest& request) {
  CABIN_RETURN_IF_ERROR(RequireThisRelease(
      call.view(), {.selection = SelectionOf(request.selection())}));
  CABIN_ASSIGN_OR_RETURN(
      const Publishable publishable,
      LoadPublishable(call.view(), SelectionOf(request.selection())));
  return WriteFiles(call.view(), publishable, request);
}

absl::StatusOr<v1::PublishResult> AnswerPublish(
    Call& call, const v1::PublishRequest& request) {
  View& view = call.view();
  CABIN_RETURN_IF_ERROR(CheckDestination(request));
  CABIN_RETURN_IF_ERROR(RequireThisRelease(
      view, {.selection = SelectionOf(request.selection())}));
  CABIN_ASSIGN_OR_RETURN(
      Publishable publishable,
      LoadPublishable(view, SelectionOf(request.selection())));
  publishable.must_build = true;
  const PackageManifest& package = *publishable.package;
  CABIN_RETURN_IF_ERROR(CheckInterfaces(package));
  v1::PublishResult result;
  AddWarnings(result, InferredInterfaces(package));
  if (!request.has_registry_directory()) {
    CABIN_ASSIGN_OR_RETURN(*result.mutable_files(),
                           WriteFiles(view, publishable, request));
    return result;
  }

  const Path directory =
      FromWorkingDirectory(view, request.registry_directory());
  CABIN_ASSIGN_OR_RETURN(
      const Publication publication,
      Publish(view, publishable, directory,
              request.dry_run() ? PublishMode::kDryRun : PublishMode::kWrite));
  AddWarnings(result, publication.warnings);
  v1::PublishResult::Release& release = *result.mutable_release();
  release.set_name(package.name);
  release.set_version(package.version.ToString());
  release.set_registry_directory(directory);
  release.set_index_path(publication.index_file);
  release.set_artifact_path(publication.artifact);
  release.set_source_path(publication.source_path);
  release.set_checksum(ChecksumText(publication.checksum));
  release.set_registry_is_new(publication.registry_is_new);
  return result;
}

absl::StatusOr<v1::VendorResult> AnswerVendor(
    Call& call, const v1::VendorRequest& request) {
  View& view = call.view();
  ProjectOptions options = ProjectOptionsOf(request.configuration());
  if (request.dev()) options.dev_dependencies = DevDependencies::kActive;
  CABIN_RETURN_IF_ERROR(RequireThisRelease(view, options));
  const LockOptions lock{
      .mode = LockOptions::Mode::kCover,
      .sources = SourceOverridesOf(request.configuration().sources())};
  CABIN_ASSIGN_OR_RETURN(const ResolvedProject project,
                         ResolveProject(view, options, lock));
  CABIN_ASSIGN_OR_RETURN(const std::vector<CachedSource> sources,
                         FetchResolved(view, project, options, lock.sources));

  v1::VendorResult result;
  std::vector<VendoredPackage> packages;
  for (const ResolvedPackage& package : project.locked.resolution->packages) {
    packages.push_back({package, sources[packages.size()].archive});
    for (const LockedPackage& locked : project.locked.lockfile.packages) {
      if (locked.name == package.name())
        packages.back().locked_versions.push_back(locked.version);
    }
    result.add_packages(package.name());
  }
  for (const PreparedPort& port : project.local.ports) {
    result.add_ports(port.recipe->name);
  }
  CABIN_ASSIGN_OR_RETURN(const std::vector<VendoredCommit> commits,
                         CommitsOf(view, project.local, options, lock.sources));
  for (const VendoredCommit& commit : commits) {
    result.add_git_packages(commit.package.name());
  }
  const Path directory =
      request.has_directory()
          ? FromWorkingDirectory(view, request.directory())
          : project.local.project.workspace->directory / "vendor";
  CABIN_RETURN_IF_ERROR(
      Vendor(view, directory, packages, project.local.ports, commits));
  result.set_directory(directory);
  return result;
}

}  // namespace cabin
