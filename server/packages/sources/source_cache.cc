#include "server/packages/sources/source_cache.h"

#include "common/strings.h"
#include "common/url_secrets.h"
#include "server/packages/archive/extract.h"
#include "server/packages/sources/cached_archive.h"
#include "server/packages/sources/cached_tree.h"
#include "server/project/manifest/parse.h"

namespace cabin {
namespace {

absl::StatusOr<WantedArchive> ArchiveOf(const SourceCache& cache,
                                        const PackageArtifact& artifact) {
  WantedArchive archive{.name = artifact.name,
                        .version = artifact.version,
                        .location = artifact.location};
  constexpr char kHelp[] =
      "publish it with `cabin publish`, or serve it from a directory with "
      "[patch]";
  if (!artifact.checksum) {
    return archive.Error(
        Cat("missing checksum for ", archive.Subject(), " in the index"),
        kHelp);
  }
  if (artifact.location.empty()) {
    return archive.Error(
        Cat(archive.Subject(), " has no source artifact in the index"), kHelp);
  }
  archive.checksum = *artifact.checksum;
  archive.destination =
      cache.directory / "archives/sha256" /
      Cat(archive.checksum.Hex(), ExtensionOf(ArchiveFormat::kTarGz));
  return archive;
}

Path TreeOf(const SourceCache& cache, const Digest& checksum) {
  return cache.directory / "sources/sha256" / checksum.Hex();
}

absl::Status CheckIdentity(View& view, const WantedArchive& archive,
                           const Path& tree) {
  const auto wrong = [&](std::string_view fault) {
    return archive.Error(Cat("the archive of ", archive.Subject(), ' ', fault),
                         Cat("the index entry or `", ShownUrl(archive.location),
                             "` is wrong; tell whoever keeps the registry"));
  };
  const std::optional<Path> path = ManifestIn(view, tree);
  if (!path) return wrong("does not contain cabin.toml at its root");
  const absl::StatusOr<Shared<Manifest>> manifest = ReadManifest(view, *path);
  if (!manifest.ok()) {
    return Prefixed(Cat("in the archive of ", archive.Subject(), ": "),
                    manifest.status());
  }
  const Shared<PackageManifest>& package = (*manifest)->package;
  if (package == nullptr) return wrong("has a manifest without [package]");
  if (package->name != archive.name || package->version != archive.version) {
    return wrong(Cat("contains package `", package->name, ' ',
                     package->version.ToString(), '`'));
  }
  return absl::OkStatus();
}

bool IsWhole(View& view, const WantedArchive& archive, const Path& tree) {
  return IsIntact(view, tree) &&
         (HasItsShape(view, tree) || view.RequestPolicy().frozen) &&
         CheckIdentity(view, archive, tree).ok();
}

absl::Status Unpack(View& view, const WantedArchive& archive,
                    const Path& tree) {
  if (IsWhole(view, archive, tree)) return absl::OkStatus();
  if (view.request().policy.frozen) return archive.NotCached();
  CABIN_ASSIGN_OR_RETURN(const UniqueFd lock,
                         LockTrees(view, tree.parent_path()));
  if (IsWhole(view, archive, tree)) return absl::OkStatus();
  return RefillTree(view, tree, "", [&]() -> absl::StatusOr<Omissions> {
    CABIN_RETURN_IF_ERROR(
        ExtractArchive(view.request(), archive.destination, tree, {}).status());
    view.files().Sync();
    CABIN_RETURN_IF_ERROR(CheckIdentity(view, archive, tree));
    return Omissions();
  });
}

}  // namespace

std::optional<Path> FindCachedTree(View& view, const SourceCache& cache,
                                   const Digest& checksum) {
  const Path tree = TreeOf(cache, checksum);
  return IsIntact(view, tree) ? view.RealPath(tree) : std::nullopt;
}

absl::StatusOr<std::vector<CachedSource>> FetchPackages(
    View& view, const SourceCache& cache,
    std::span<const PackageArtifact> artifacts) {
  std::vector<WantedArchive> archives;
  for (const PackageArtifact& artifact : artifacts) {
    CABIN_ASSIGN_OR_RETURN(archives.emplace_back(), ArchiveOf(cache, artifact));
  }
  View filling = view.Fork();
  CABIN_RETURN_IF_ERROR(ObtainArchives(filling, archives));

  std::vector<CachedSource> sources;
  for (const WantedArchive& archive : archives) {
    CABIN_RETURN_IF_ERROR(view.request().cancellation->Check());
    const Path tree = TreeOf(cache, archive.checksum);
    CABIN_RETURN_IF_ERROR(Unpack(filling, archive, tree));
    CABIN_ASSIGN_OR_RETURN(
        sources.emplace_back(),
        ConfirmCached(view, archive, tree, IsWhole(view, archive, tree)));
  }
  return sources;
}

}  // namespace cabin
