#include "server/build/lint/source_files.h"

#include <algorithm>
#include <set>

#include "common/strings.h"
#include "server/build/lint/ignore_scope.h"
#include "server/project/config/settings.h"
#include "server/project/sources/glob.h"
#include "server/project/sources/target_sources.h"
#include "server/project/workspace/path_dependency.h"

namespace cabin {
namespace {

constexpr std::string_view kOutputDirectories[] = {
    "build", "target", "dist", "out", "node_modules", "__pycache__"};
// Fewer than IsHeaderName knows, so that a tree which passes `fmt --check` in
// Cabin 0.17 passes here.
constexpr std::string_view kHeaderExtensions[] = {".h", ".hh", ".hpp", ".hxx"};

bool IsWanted(std::string_view name, FileKind kind) {
  if (name.starts_with('.')) return false;
  if (kind == FileKind::kDirectory) return true;
  return kind == FileKind::kFile &&
         (SourceLanguage(name) ||
          std::ranges::any_of(kHeaderExtensions, [&](std::string_view ending) {
            return name.ends_with(ending);
          }));
}

// Every path that it meets has its links resolved, so paths compare as text.
class Walk {
 public:
  Walk(View& view, const Project& project, const SourceFilter& filter)
      : view_(view),
        honor_ignore_files_(filter.honor_ignore_files),
        enter_repositories_(filter.enter_repositories) {
    for (const std::string& path : filter.excluded_paths) {
      if (const auto real = view.RealPath(FromWorkingDirectory(view, path))) {
        excluded_.push_back(*real);
      }
    }
    AddBoundary(project.build_directory);
    if (const auto cache =
            ChooseCacheDirectory(view, project.config, std::nullopt);
        cache.ok())
      AddBoundary(*cache);
    for (const Package& package : project.graph.packages) {
      AddBoundary(package.manifest->directory);
    }
    AddInactiveDependencies(project.graph);
  }

  void AddPackage(const PackageManifest& package) {
    const Path& root = package.directory;
    std::vector<std::pair<Path, IgnoreScope>> pending = {
        {root, honor_ignore_files_ ? IgnoreScope::Around(view_, root)
                                   : IgnoreScope()}};
    while (!pending.empty() && !view_.request().cancellation->cancelled()) {
      auto [directory, scope] = std::move(pending.back());
      pending.pop_back();
      if (honor_ignore_files_) scope = scope.Enter(view_, directory);
      for (const std::string& name : view_.List(directory)) {
        const Path path = directory / name;
        const FileKind kind = view_.Kind(path);
        if (!IsWanted(name, kind) || IsLeftOut(path) ||
            scope.Ignores(path.native(), kind)) {
          continue;
        }
        if (kind != FileKind::kDirectory) {
          files_.insert(path);
        } else if (std::ranges::count(kOutputDirectories, name) > 0) {
          WarnIfHoldsSources(package, path);
        } else if (enter_repositories_ ||
                   view_.Kind(path / ".git") == FileKind::kAbsent) {
          pending.emplace_back(path, scope);
        }
      }
    }
  }

  std::vector<std::string> files() const {
    return {files_.begin(), files_.end()};
  }

 private:
  void WarnIfHoldsSources(const PackageManifest& package, const Path& skipped) {
    const std::string_view below =
        ShortenedPath(skipped.native(), package.directory.native());
    for (const Target& target : package.targets) {
      for (const auto& [source, where] :
           WithAllSources(view_, package, target).sources) {
        if (!PathBelow(TidyPath(source), below)) continue;
        view_.Report(
            {.severity = Severity::kWarning,
             .code = "cabin::lint::skipped",
             .message = Cat('`', below,
                            "` is skipped since it is named like a directory "
                            "of outputs, but it holds the source `",
                            source, '`'),
             .where = where,
             .help = "rename the directory, or leave it out with `--exclude`"});
        return;
      }
    }
  }

  // Whether it is a new one.
  bool AddBoundary(const Path& directory) {
    const std::optional<Path> real = view_.RealPath(directory);
    return real && boundaries_.insert(*real).second;
  }

  // Those for tests or for other platforms are no more the user's own.
  void AddInactiveDependencies(const PackageGraph& graph) {
    std::vector<Shared<PackageManifest>> pending;
    pending.reserve(graph.packages.size());
    for (const Package& package : graph.packages)
      pending.push_back(package.manifest);
    while (!pending.empty()) {
      const Shared<PackageManifest> package = std::move(pending.back());
      pending.pop_back();
      for (const Dependency& entry : package->dependencies) {
        if (const auto* port =
                std::get_if<PortDirectorySource>(&entry.source)) {
          AddBoundary(package->directory / port->path);
        }
        const auto* local = std::get_if<PathSource>(&entry.source);
        if (local == nullptr || !AddBoundary(package->directory / local->path))
          continue;
        if (const auto manifest =
                ReadPathDependency(view_, entry, package->directory);
            manifest.ok()) {
          pending.push_back((*manifest)->package);
        }
      }
    }
  }

  bool IsLeftOut(const Path& path) const {
    const bool is_link = view_.RealPath(path) != path;
    return is_link || boundaries_.contains(path) ||
           std::ranges::any_of(excluded_, [&](const std::string& excluded) {
             return PathBelow(path.native(), excluded).has_value();
           });
  }

  View& view_;
  bool honor_ignore_files_;
  bool enter_repositories_;
  std::vector<std::string> excluded_;
  // Never entered from above. A selected package gets a walk of its own.
  std::set<std::string> boundaries_;
  std::set<std::string> files_;
};

void WarnIfExcludesNothing(View& view, const Project& project,
                           const std::string& written) {
  const std::optional<Path> path =
      view.RealPath(FromWorkingDirectory(view, written));
  if (path && std::ranges::any_of(project.graph.selected, [&](PackageId id) {
        const std::string& root =
            project.graph.packages[id].manifest->directory.native();
        return PathBelow(path->native(), root) ||
               PathBelow(root, path->native());
      })) {
    return;
  }
  std::string help =
      "it takes a file or a directory, counted from the current one";
  if (project.workspace->FindMember(written)) {
    help = "here it takes a path, not a package; choose packages with `-p`";
  } else if (Glob::HasWildcard(written)) {
    help = "it takes no patterns; repeat it for each file or directory";
  }
  view.Report(
      {.severity = Severity::kWarning,
       .code = "cabin::cli::no_effect",
       .message =
           Cat("`--exclude ", written, "` excludes nothing, since it ",
               path ? "is outside the selected packages" : "does not exist"),
       .help = std::move(help)});
}

}  // namespace

std::vector<std::string> FindSourceFiles(View& view, const Project& project,
                                         const SourceFilter& filter) {
  for (const std::string& path : filter.excluded_paths)
    WarnIfExcludesNothing(view, project, path);
  Walk walk(view, project, filter);
  for (const PackageId id : project.graph.selected) {
    walk.AddPackage(*project.graph.packages[id].manifest);
  }
  return walk.files();
}

}  // namespace cabin
