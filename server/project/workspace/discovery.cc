#include "server/project/workspace/discovery.h"

#include <algorithm>

#include "common/strings.h"
#include "server/project/config/locations.h"
#include "server/project/manifest/parse.h"
#include "server/project/sources/file_list.h"
#include "server/project/sources/glob.h"
#include "server/project/sources/header_names.h"
#include "server/project/sources/target_sources.h"

namespace cabin {
namespace {

constexpr char kNotFound[] = "cabin::workspace::manifest_not_found";

// Whether any source, header directory or member of `manifest` would be found,
// were it in `directory`.
bool HasFilesIn(View& view, const Manifest& manifest, const Path& directory) {
  const auto exists = [&](const std::string& path) {
    return !TidyPath(path).empty() &&
           view.Kind(directory / path) != FileKind::kAbsent;
  };
  // "." always exists, so it counts only if it may hold a header.
  const auto has_headers = [&](const std::string& path) {
    if (!TidyPath(path).empty()) return exists(path);
    return std::ranges::any_of(
        view.List(directory), [&](const std::string& name) {
          return IsHeaderName(name) ||
                 view.Kind(directory / name) == FileKind::kDirectory;
        });
  };
  if (manifest.workspace &&
      std::ranges::any_of(
          manifest.workspace->members, [&](const auto& pattern) {
            return exists(pattern.value.substr(0, pattern.value.find('*')));
          })) {
    return true;
  }
  return manifest.package &&
         std::ranges::any_of(
             manifest.package->targets, [&](const Target& target) {
               return std::ranges::any_of(target.include_dirs, has_headers) ||
                      std::ranges::any_of(
                          ExpandFileList(
                              view,
                              {.directory = directory, .wanted = IsSourceName},
                              target.sources)
                              .files,
                          [&](const ListedFile& file) {
                            return exists(file.path.value);
                          });
             });
}

absl::StatusOr<Path> NamedManifest(View& view, const Path& path) {
  const std::optional<Path> real = view.RealPath(path);
  if (!real) {
    return FailedPrecondition(
        {.code = kNotFound,
         .message = Cat("could not find a Cabin workspace at `", path, "`"),
         .help = "check the path given to `--manifest-path`"});
  }
  if (view.Kind(*real) != FileKind::kFile) {
    return FailedPrecondition(
        {.code = "cabin::workspace::manifest_unreadable",
         .message = Cat("could not read the manifest `", path,
                        "`: it is not a regular file"),
         .help = "give `--manifest-path` the path of a cabin.toml"});
  }
  if (path.filename() != kManifestName) return *real;
  return OwnManifestIn(view, path.parent_path()).value_or(*real);
}

absl::StatusOr<Path> SearchUpward(View& view, const Path& start) {
  std::optional<Path> nearest;
  Shared<Manifest> workspace;
  for (Path directory = start;; directory = directory.parent_path()) {
    if (const std::optional<Path> path = OwnManifestIn(view, directory)) {
      CABIN_ASSIGN_OR_RETURN(const Shared<Manifest> manifest,
                             ReadManifest(view, *path));
      if (manifest->workspace && workspace) {
        return InvalidInput(
            {.code = "cabin::workspace::nested",
             .message = Cat("nested workspace detected: `", workspace->path,
                            "` is inside the workspace of `", *path, "`"),
             .where = workspace->workspace->where,
             .help = "choose one with `--manifest-path`, or remove one of the "
                     "[workspace] tables"});
      }
      if (manifest->workspace) workspace = manifest;
      if (!nearest) nearest = path;
    }
    if (!directory.has_relative_path()) break;
  }
  if (workspace) return workspace->path;
  if (nearest) return *nearest;
  return FailedPrecondition(
      {.code = kNotFound,
       .message = Cat("could not find a Cabin workspace: there is no ",
                      kManifestName, " in `", start, "` or above it"),
       .help = "run `cabin init` to start a package here, or pass "
               "`--manifest-path`"});
}

}  // namespace

std::optional<Path> OwnManifestIn(View& view, const Path& directory) {
  std::optional<Path> real = ManifestIn(view, directory);
  if (!real) return real;
  const Path here = view.RealPath(directory).value_or(directory);
  if (real->parent_path() == here) return real;
  const absl::StatusOr<Shared<Manifest>> manifest = ReadManifest(view, *real);
  if (!manifest.ok() || HasFilesIn(view, **manifest, real->parent_path()) ||
      !HasFilesIn(view, **manifest, here)) {
    return real;
  }
  return here / kManifestName;
}

absl::StatusOr<Path> FindRootManifest(View& view,
                                      std::string_view manifest_path) {
  if (!manifest_path.empty()) {
    return NamedManifest(view, FromWorkingDirectory(view, manifest_path));
  }
  const Path start = view.WorkingDirectory();
  return SearchUpward(view, view.RealPath(start).value_or(start));
}

bool IsManifestNotFound(const absl::Status& status) {
  return !status.ok() && DiagnosticOf(status).code == kNotFound;
}

}  // namespace cabin
