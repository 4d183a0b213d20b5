#include "server/project/workspace/patches.h"

#include "common/strings.h"
#include "server/project/manifest/parse.h"
#include "server/project/workspace/discovery.h"

namespace cabin {

Patches MergePatches(const Workspace& workspace, const Config& config) {
  Patches patches = config.patches;
  for (const auto& [name, path] : workspace.root->root_settings.patches) {
    patches.insert({name,
                    {.value = {path.value, workspace.directory / path.value},
                     .provenance = Provenance::kManifest,
                     .where = path.where}});
  }
  return patches;
}

absl::StatusOr<Shared<Manifest>> ReadPatch(
    View& view, const std::string& name, const Sourced<ConfiguredPath>& patch) {
  const auto wrong_directory = [&](std::string_view fault) {
    return InvalidInput(
        {.code = "cabin::patch::invalid_source",
         .message = Cat("patch for `", name, "` points at `",
                        patch.value.absolute, "`, which ", fault),
         .where = patch.where,
         .help = Cat("set `path` to the directory of the package `", name,
                     "`, counting from this file's directory")});
  };
  const std::optional<Path> path = OwnManifestIn(view, patch.value.absolute);
  if (!path) return wrong_directory(Cat("does not contain a ", kManifestName));
  absl::StatusOr<Shared<Manifest>> manifest = ReadManifest(view, *path);
  if (!manifest.ok()) {
    return Prefixed("failed to parse patch manifest: ", manifest.status());
  }
  const Shared<PackageManifest>& package = (*manifest)->package;
  if (!package) return wrong_directory("declares no `[package]`");
  if (package->name != name) {
    return wrong_directory(
        Cat("holds `", package->name, "`; the patch package name must match"));
  }
  return manifest;
}

absl::Status CheckPatchVersion(const PackageManifest& patch,
                               const Dependency& entry,
                               const VersionReq& requirement) {
  if (entry.kind == DependencyKind::kDev || entry.optional ||
      requirement.Matches(patch.version)) {
    return absl::OkStatus();
  }
  return InvalidInput(
      {.code = "cabin::patch::version_mismatch",
       .message = Cat("patch `", patch.name, "` has version ",
                      patch.version.ToString(),
                      ", which does not satisfy dependency requirement `",
                      requirement.ToString(), "`"),
       .where = entry.where,
       .help = Cat("change the requirement, or the version in ", patch.path)});
}

}  // namespace cabin
