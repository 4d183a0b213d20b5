#include "server/project/workspace/path_dependency.h"

#include <optional>
#include <string>
#include <utility>

#include "common/strings.h"
#include "server/project/manifest/parse.h"

namespace cabin {

absl::StatusOr<Shared<Manifest>> ReadPathDependency(
    View& view, const Dependency& entry, const Path& dependent_directory) {
  const Path directory =
      dependent_directory / std::get<PathSource>(entry.source).path;
  const auto error = [&](std::string_view fault, std::string help) {
    return InvalidInput(
        {.code = "cabin::workspace::load_failed",
         .message = Cat("dependency `", entry.name, "` ", fault),
         .where = entry.where,
         .help = std::move(help)});
  };
  const std::optional<Path> path = ManifestIn(view, directory);
  if (!path) {
    return error(Cat("expects a ", kManifestName, " at `", directory, "`"),
                 "correct `path`; it counts from this manifest's directory");
  }
  CABIN_ASSIGN_OR_RETURN(Shared<Manifest> manifest, ReadManifest(view, *path));
  if (!manifest->package) {
    return error(
        Cat("must point at a single package, but `", *path, "` is a workspace"),
        "set `path` to the directory of one of its members");
  }
  if (const std::string& name = manifest->package->name; name != entry.name) {
    return error(Cat("points at the package `", name,
                     "`, and aliases are not supported"),
                 Cat("rename the entry to `", name, "`"));
  }
  return manifest;
}

}  // namespace cabin
