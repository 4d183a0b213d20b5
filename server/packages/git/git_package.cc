#include "server/packages/git/git_package.h"

#include <deque>
#include <utility>
#include <vector>

#include "common/strings.h"
#include "common/suggest.h"
#include "server/packages/archive/relative_path.h"
#include "server/packages/sources/confinement.h"
#include "server/project/manifest/parse.h"
#include "server/project/workspace/inheritance.h"

namespace cabin {
namespace {

// A manifest that cannot be read is to blame only if the package is not found.
absl::StatusOr<Shared<Manifest>> FindManifest(View& view,
                                              const Dependency& entry,
                                              const Path& tree) {
  absl::Status unreadable;
  std::vector<std::string> others;
  for (std::deque<Path> next = {tree}; !next.empty(); next.pop_front()) {
    if (const std::optional<Path> path = ManifestIn(view, next.front())) {
      absl::StatusOr<Shared<Manifest>> manifest = ReadManifest(view, *path);
      unreadable.Update(manifest.status());
      if (manifest.ok() && (*manifest)->package) {
        if ((*manifest)->package->name == entry.name) return manifest;
        others.push_back((*manifest)->package->name);
      }
    }
    for (const std::string& name : view.List(next.front())) {
      Path below = next.front() / name;
      if (view.Kind(below) == FileKind::kDirectory)
        next.push_back(std::move(below));
    }
  }
  const std::string source = std::get<GitSource>(entry.source).ToString();
  if (!unreadable.ok()) return Prefixed(Cat("in ", source, ": "), unreadable);
  return InvalidInput(
      {.code = "cabin::git::no_such_package",
       .message = Cat("there is no package `", entry.name, "` in ", source),
       .where = entry.where,
       .help = DidYouMean(
           entry.name, others,
           others.empty()
               ? "it has no cabin.toml with a [package]; a port can wrap such "
                 "a project"
               : Cat("name the entry after one of ", Join(others, ", ")))});
}

// The nearest manifest in `tree` that has a workspace, or else `manifest`.
Shared<Manifest> RootFor(View& view, const Shared<Manifest>& manifest,
                         const Path& tree) {
  for (Path directory = manifest->package->directory;
       directory != tree.parent_path(); directory = directory.parent_path()) {
    const std::optional<Path> path = ManifestIn(view, directory);
    if (!path) continue;
    Shared<Manifest> above = ReadManifest(view, *path).value_or(nullptr);
    if (above && above->workspace) return above;
  }
  return manifest;
}

// Keeps a stranger's entry from reaching this machine's files.
absl::Status Confine(const PackageManifest& package, const GitSource& origin,
                     const Path& tree, Dependency& entry) {
  const auto refuse = [&](std::string_view fault) {
    return InvalidInput(
        {.code = "cabin::package::error",
         .message = Cat("the dependency `", entry.name,
                        "` of the git package `", package.name, "` ", fault),
         .where = entry.where,
         .help = "use another commit of it, or a local copy under [patch]"});
  };
  if (const auto* local = std::get_if<PathSource>(&entry.source)) {
    const Path path = package.directory.lexically_relative(tree) / local->path;
    if (!IsConfinedPath(path.lexically_normal().native())) {
      return refuse("is outside its repository");
    }
    entry.source = origin;
  }
  if (std::holds_alternative<PortDirectorySource>(entry.source)) {
    return refuse("is a `port-path`");
  }
  const auto* git = std::get_if<GitSource>(&entry.source);
  if (git != nullptr && git->IsLocal() && !origin.IsLocal()) {
    return refuse("is a repository on this machine");
  }
  return absl::OkStatus();
}

absl::StatusOr<PackageManifest> ReadConfined(View& view,
                                             const Dependency& entry,
                                             const Path& tree) {
  CABIN_ASSIGN_OR_RETURN(const Shared<Manifest> manifest,
                         FindManifest(view, entry, tree));
  // Tables that only a root may have are passed over, as in a registry package.
  CABIN_ASSIGN_OR_RETURN(
      const Shared<PackageManifest> adopted,
      AdoptPackage({.path = manifest->path, .package = manifest->package},
                   *RootFor(view, manifest, tree)));
  PackageManifest package = *adopted;
  for (Dependency& dependency : package.dependencies) {
    if (dependency.kind == DependencyKind::kDev) continue;
    CABIN_RETURN_IF_ERROR(
        Confine(package, std::get<GitSource>(entry.source), tree, dependency));
  }
  return ConfinePackage(view, std::move(package), "git");
}

absl::Status TwoSources(const std::string& name, const GitSource& elsewhere,
                        std::string_view here, const Location& where) {
  return InvalidInput(
      {.code = "cabin::workspace::duplicate_package",
       .message = Cat("duplicate package name `", name, "`: one comes from ",
                      elsewhere.ToString(), ", and one from ", here),
       .where = where,
       .help = "have every dependent use the same source, or replace the "
               "package under [patch]"});
}

}  // namespace

absl::StatusOr<Shared<PackageManifest>> ReadGitPackage(View& view,
                                                       const Dependency& entry,
                                                       const Path& tree) {
  return view.Memoize<PackageManifest>(
      Cat("git:", tree, '\n', entry.name, '\n',
          std::get<GitSource>(entry.source).url, '\n',
          std::get<GitSource>(entry.source).ToString()),
      [&](View& view) { return ReadConfined(view, entry, tree); });
}

absl::Status ConflictingGitSource(const Dependency& entry,
                                  const GitSource& elsewhere) {
  return TwoSources(entry.name, elsewhere,
                    std::get<GitSource>(entry.source).ToString(), entry.where);
}

absl::Status GitAndRegistry(const std::string& name, const GitSource& source) {
  return TwoSources(name, source, "the registry", {});
}

}  // namespace cabin
