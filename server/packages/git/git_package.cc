#include "server/packages/git/git_package.h"

#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "common/confined_path.h"
#include "common/strings.h"
#include "common/suggest.h"
#include "server/packages/sources/confinement.h"
#include "server/project/manifest/parse.h"
#include "server/project/workspace/discovery.h"
#include "server/project/workspace/inheritance.h"

namespace cabin {
namespace {

constexpr char kNoSuchPackage[] = "cabin::git::no_such_package";

// A search of a tree, from the top down.
struct Survey {
  Shared<Manifest> found;
  std::vector<std::string> others;  // The names of the packages before it.
  absl::Status unreadable;          // The first fault of a manifest.
};

Survey FindManifest(View& view, const Path& tree,
                    absl::FunctionRef<bool(const PackageManifest&)> is_wanted) {
  Survey survey;
  for (std::deque<Path> next = {tree}; !next.empty(); next.pop_front()) {
    if (const std::optional<Path> path = OwnManifestIn(view, next.front())) {
      const absl::StatusOr<Shared<Manifest>> manifest =
          ReadManifest(view, *path);
      survey.unreadable.Update(manifest.status());
      if (manifest.ok() && (*manifest)->package) {
        if (is_wanted(*(*manifest)->package)) return {.found = *manifest};
        survey.others.push_back((*manifest)->package->name);
      }
    }
    for (const std::string& name : view.List(next.front())) {
      Path below = next.front() / name;
      // Links may make loops, and lead to nothing that is not found anyway.
      if (view.Kind(below) == FileKind::kDirectory &&
          view.RealPath(below) == below) {
        next.push_back(std::move(below));
      }
    }
  }
  return survey;
}

// `name` is empty if none was asked for.
absl::Status NotFound(const Survey& survey, const GitSource& source,
                      const std::string& name, const Location& where) {
  if (!survey.unreadable.ok()) {
    return Prefixed(Cat("in ", source.ToString(), ": "), survey.unreadable);
  }
  Diagnostic error = {
      .code = kNoSuchPackage,
      .message = Cat("there is no package ",
                     name.empty() ? "at the top of " : Cat('`', name, "` in "),
                     source.ToString()),
      .where = where,
      .help = "a port can wrap a project that has no cabin.toml"};
  if (!survey.others.empty()) {
    error.help = DidYouMean(name, survey.others,
                            Cat("name one of ", Join(survey.others, ", ")));
  }
  return InvalidInput(error);
}

Survey FindNamed(View& view, const Path& tree, const std::string& name) {
  return FindManifest(view, tree, [&](const PackageManifest& each) {
    return each.name == name;
  });
}

// The nearest manifest in `tree` that has a workspace, or else `manifest`.
Shared<Manifest> RootFor(View& view, const Shared<Manifest>& manifest,
                         const Path& tree) {
  for (Path directory = manifest->package->directory;
       directory != tree.parent_path(); directory = directory.parent_path()) {
    const std::optional<Path> path = OwnManifestIn(view, directory);
    if (!path) continue;
    Shared<Manifest> above = ReadManifest(view, *path).value_or(nullptr);
    if (above && above->workspace) return above;
  }
  return manifest;
}

// Keeps a stranger's entry from reaching this machine's files.
absl::Status Confine(View& view, const PackageManifest& package,
                     const GitSource& origin, const Path& tree,
                     Dependency& entry) {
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
    // From here on it goes by its name, which must lead to the same package.
    const std::optional<Path> meant = OwnManifestIn(view, tree / path);
    const Shared<Manifest> named = FindNamed(view, tree, entry.name).found;
    if (meant && named && named->path != *meant) {
      return refuse(Cat("is in `", path.lexically_normal(), "`, but `",
                        named->path.lexically_relative(tree),
                        "` has that name too"));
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
  const auto& source = std::get<GitSource>(entry.source);
  const Survey survey = FindNamed(view, tree, entry.name);
  if (!survey.found) return NotFound(survey, source, entry.name, entry.where);
  const Shared<Manifest>& manifest = survey.found;
  // Tables that only a root may have are passed over, as in a registry package.
  CABIN_ASSIGN_OR_RETURN(
      const Shared<PackageManifest> adopted,
      AdoptPackage({.path = manifest->path, .package = manifest->package},
                   *RootFor(view, manifest, tree)));
  PackageManifest package = *adopted;
  for (Dependency& dependency : package.dependencies) {
    if (dependency.kind == DependencyKind::kDev) continue;
    CABIN_RETURN_IF_ERROR(Confine(view, package, source, tree, dependency));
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

absl::StatusOr<std::string> MainGitPackage(View& view, const GitSource& source,
                                           const Path& tree) {
  const Survey survey = FindManifest(
      view, tree,
      [&](const PackageManifest& each) { return each.directory == tree; });
  if (survey.found) return survey.found->package->name;
  if (survey.others.size() == 1 && survey.unreadable.ok())
    return survey.others[0];
  return NotFound(survey, source, "", {});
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
