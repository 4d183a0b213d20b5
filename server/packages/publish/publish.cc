#include "server/packages/publish/publish.h"

#include <algorithm>

#include "common/strings.h"
#include "server/packages/index/index_files.h"
#include "server/packages/index/index_limits.h"
#include "server/packages/publish/file_registry.h"
#include "server/packages/publish/index_edits.h"
#include "server/packages/publish/lints.h"
#include "server/packages/publish/registry_lock.h"
#include "server/packages/publish/release_json.h"
#include "server/runtime/files/file_io.h"
#include "server/runtime/memo/bounded_read.h"

namespace cabin {
namespace {

constexpr char kNewVersionHelp[] =
    "a published version never changes; raise `version` in cabin.toml";

absl::StatusOr<IndexEntry> ReadPublished(View& view, const Path& file,
                                         const std::string& name) {
  if (view.Kind(file) == FileKind::kAbsent) return IndexEntry{.name = name};
  CABIN_ASSIGN_OR_RETURN(std::string json,
                         ReadAtMost(view, file, kLargestIndexFileMiB));
  return ParseIndexEntry(kLocalFormat, name, file, std::move(json),
                         [](const std::string& path) { return path; });
}

absl::Status CheckIsNew(View& view, const PackageManifest& package,
                        const IndexEntry& published,
                        const Publication& publication) {
  if (published.Find(package.version) != nullptr) {
    return FailedPrecondition(
        {.code = "cabin::publish::error",
         .message = Cat("`", package.name, ' ', package.version.ToString(),
                        "` already exists in the file registry"),
         .where = {.file = publication.index_file},
         .help = kNewVersionHelp});
  }
  // The same bytes are what an interrupted publish of this release leaves.
  if (HoldsOtherBytes(view, publication.artifact, publication.checksum)) {
    return FailedPrecondition(
        {.code = "cabin::publish::error",
         .message =
             Cat("the artifact already exists at `", publication.artifact,
                 "`, though the index does not list it"),
         .help = "remove it if no one can have used it, or raise `version`"});
  }
  return absl::OkStatus();
}

// Users take every package from one index. Not an error, since the packages of
// a workspace may be published in any order.
void WarnOfUnmetDependencies(View& view, const PackageManifest& package,
                             const FileRegistry& registry) {
  for (const Dependency& entry : package.dependencies) {
    const auto* source = std::get_if<RegistrySource>(&entry.source);
    if (source == nullptr || entry.kind == DependencyKind::kDev) continue;
    const absl::StatusOr<IndexEntry> listed =
        ReadPublished(view, registry.IndexPath(entry.name), entry.name);
    if (listed.ok() &&
        std::ranges::any_of(listed->releases, [&](const Release& release) {
          return !release.yanked &&
                 source->requirement.Matches(release.version);
        })) {
      continue;
    }
    view.Report({.severity = Severity::kWarning,
                 .code = "cabin::publish::unmet_dependency",
                 .message = Cat("the registry has no `", entry.name, "` ",
                                source->requirement.ToString(), ", which `",
                                package.name, "` needs"),
                 .where = entry.where,
                 .help = Cat("publish `", entry.name, "` there too")});
  }
}

// The index comes last, since that is what readers go by.
absl::Status WriteRelease(const Request& request,
                          const Publication& publication,
                          std::string_view archive, std::string_view index) {
  CABIN_RETURN_IF_ERROR(
      WriteFileAndParents(publication.artifact, archive, request.umask));
  absl::Status listed =
      WriteUserFile(publication.index_file, index, request.umask);
  if (!listed.ok()) listed.Update(RemoveTree(publication.artifact));
  return listed;
}

}  // namespace

absl::StatusOr<PackageFiles> WritePackageFiles(View& view,
                                               const Publishable& publishable,
                                               const Path& directory) {
  const PackageManifest& package = *publishable.package;
  CABIN_ASSIGN_OR_RETURN(const PackedArchive archive,
                         Pack(view, publishable, directory));
  const FileRegistry usual(directory);
  const std::string stem = ReleaseStem(package.name, package.version);
  PackageFiles files{.archive = directory / Cat(stem, ".tar.gz"),
                     .metadata = directory / Cat(stem, ".json"),
                     .checksum = archive.checksum};
  const std::string metadata =
      PackageMetadataJson(publishable, archive.checksum,
                          usual.SourcePath(package.name, package.version));

  const std::pair<Path, std::string_view> outputs[] = {
      {files.archive, archive.bytes}, {files.metadata, metadata}};
  for (const auto& [path, bytes] : outputs) {
    if (!HoldsOtherBytes(view, path, Digest::Of(bytes))) continue;
    return FailedPrecondition(
        {.code = "cabin::package::error",
         .message = Cat("`", path, "` already exists with different bytes"),
         .help = "remove it, or raise `version` in cabin.toml"});
  }
  for (const auto& [path, bytes] : outputs) {
    CABIN_RETURN_IF_ERROR(WriteUserFile(path, bytes, view.request().umask));
  }
  return files;
}

absl::StatusOr<Publication> Publish(View& view, const Publishable& publishable,
                                    const Path& directory, PublishMode mode) {
  const PackageManifest& package = *publishable.package;
  CABIN_ASSIGN_OR_RETURN(const PackedArchive archive,
                         Pack(view, publishable, std::nullopt));
  std::optional<RegistryLock> lock;
  if (mode == PublishMode::kWrite) {
    CABIN_ASSIGN_OR_RETURN(RegistryLock held,
                           RegistryLock::Acquire(directory, view.request()));
    lock.emplace(std::move(held));
    view.files().Sync();
  }

  CABIN_ASSIGN_OR_RETURN(const FileRegistry registry,
                         FileRegistry::Open(view, directory));
  Publication publication{
      .index_file = registry.IndexPath(package.name),
      .artifact = registry.ArtifactPath(package.name, package.version),
      .source_path = registry.SourcePath(package.name, package.version),
      .checksum = archive.checksum,
      .registry_is_new = !registry.exists()};
  CABIN_ASSIGN_OR_RETURN(
      const IndexEntry published,
      ReadPublished(view, publication.index_file, package.name));
  CABIN_RETURN_IF_ERROR(CheckIsNew(view, package, published, publication));
  WarnOfUnmetDependencies(view, package, registry);
  publication.warnings = RaisedInterfaces(package, published);
  const std::string index = WithRelease(
      published, package.version,
      ReleaseJson(publishable, archive.checksum, publication.source_path));
  // No version of the package could be read again.
  CABIN_RETURN_IF_ERROR(CheckIndexLimits(publication.index_file, index));
  if (mode == PublishMode::kDryRun) return publication;

  CABIN_RETURN_IF_ERROR(registry.Initialize(view.request()));
  CABIN_RETURN_IF_ERROR(
      WriteRelease(view.request(), publication, archive.bytes, index));
  return publication;
}

}  // namespace cabin
