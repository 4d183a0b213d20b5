#include "server/project/workspace/path_dependency.h"

#include <optional>
#include <string>
#include <utility>

#include "common/strings.h"
#include "server/project/manifest/parse.h"
#include "server/project/workspace/discovery.h"

namespace cabin {
namespace {

std::string HelpForPath(std::string_view written) {
  if (written.ends_with(kManifestName))
    return "set `path` to the package's directory, not to its manifest";
  return Cat("correct `path`; it counts from this manifest's directory",
             written.starts_with('~') || Contains(written, "$")
                 ? ", and neither `~` nor variables are expanded"
                 : "");
}

}  // namespace

absl::StatusOr<Shared<Manifest>> ReadPathDependency(
    View& view, const Dependency& entry, const Path& dependent_directory) {
  const std::string& written = std::get<PathSource>(entry.source).path;
  const Path directory = dependent_directory / written;
  const auto error = [&](std::string_view fault, std::string help) {
    return InvalidInput(
        {.code = "cabin::workspace::load_failed",
         .message = Cat("dependency `", entry.name, "` ", fault),
         .where = entry.where,
         .help = std::move(help)});
  };
  const std::optional<Path> path = OwnManifestIn(view, directory);
  if (!path) {
    return error(Cat("expects a ", kManifestName, " at `", directory, "`"),
                 HelpForPath(written));
  }
  CABIN_RETURN_IF_ERROR(view.request().cancellation->Check());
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
