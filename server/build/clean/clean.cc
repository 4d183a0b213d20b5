#include "server/build/clean/clean.h"

#include <algorithm>
#include <array>

#include "common/strings.h"
#include "server/build/plan/layout.h"
#include "server/project/manifest/step.h"
#include "server/project/sources/file_list.h"
#include "server/project/sources/target_sources.h"

namespace cabin {
namespace {

// A path both as it is written and with its links resolved.
class Place {
 public:
  Place(View& view, const Path& path) {
    const Path normal = (path / "").lexically_normal();
    spellings_ = {normal, view.RealPath(path).value_or(normal) / ""};
  }

  // Whether `other` is this place or lies below it.
  bool Holds(const Place& other) const {
    for (const std::string& outer : spellings_) {
      for (const std::string& inner : other.spellings_) {
        if (inner.starts_with(outer)) return true;
      }
    }
    return false;
  }

 private:
  std::array<std::string, 2> spellings_;  // Each ends in a slash.
};

absl::Status Refusal(std::string_view what) {
  return FailedPrecondition(
      {.code = "cabin::clean::refused",
       .message = Cat("refusing to clean ", what),
       .help = "point --build-dir, CABIN_BUILD_DIR or `paths.build-dir` at a "
               "real directory that holds only outputs"});
}

// Whether the directory has such an entry, even a link that leads nowhere.
bool IsListed(View& view, const Path& path) {
  return std::ranges::binary_search(view.List(path.parent_path()),
                                    path.filename().native());
}

bool IsLink(View& view, const Path& path) {
  const std::optional<Path> parent = view.RealPath(path.parent_path());
  return parent && IsListed(view, path) &&
         view.RealPath(path) != *parent / path.filename();
}

absl::Status CheckSources(View& view, const PackageManifest& package,
                          const Path& build_directory) {
  const Place build(view, build_directory);
  const Place home(view, package.directory);
  const auto check = [&](const std::string& written) {
    const Path path = package.directory / written;
    const Place source(view, path);
    // An include directory such as "." holds the default build directory
    // without making sources of its contents.
    if (!build.Holds(source) && (!source.Holds(build) || source.Holds(home))) {
      return absl::OkStatus();
    }
    return Refusal(Cat("build directory `", build_directory,
                       "`: it overlaps source file or directory `", path, '`'));
  };
  for (const Target& target : package.targets) {
    for (const Located<std::string>& source :
         WithAllSources(view, package, target).sources) {
      CABIN_RETURN_IF_ERROR(check(source.value));
    }
    for (const auto* list :
         {&target.include_dirs, &target.private_include_dirs}) {
      for (const std::string& directory : *list) {
        CABIN_RETURN_IF_ERROR(check(directory));
      }
    }
    if (const auto& header = target.precompiled_header) {
      CABIN_RETURN_IF_ERROR(check(header->value));
    }
  }
  for (const auto& step : package.steps) {
    for (const ListedFile& input :
         ExpandFileList(view, {.directory = package.directory}, step->inputs)
             .files) {
      CABIN_RETURN_IF_ERROR(check(input.path.value));
    }
  }
  return absl::OkStatus();
}

absl::Status CheckHoldsOnlyOutputs(View& view, const Project& project) {
  const Path& directory = project.build_directory;
  std::vector<std::pair<std::string_view, Path>> precious = {
      {"root path", "/"}};
  if (const Path home = view.Variable("HOME").value_or("");
      home.is_absolute()) {
    precious.emplace_back("home directory", home);
  }
  precious.emplace_back("workspace root", project.workspace->directory);
  for (const char* name : {".git", ".cabin"}) {
    precious.emplace_back("workspace data",
                          project.workspace->directory / name);
  }
  for (const Package& package : project.graph.packages) {
    precious.emplace_back("package source directory",
                          package.manifest->directory);
  }

  const Place build(view, directory);
  // The directory is named for what it is before what it merely holds.
  for (const bool exactly : {true, false}) {
    for (const auto& [title, path] : precious) {
      const Place place(view, path);
      if (build.Holds(place) && place.Holds(build) == exactly) {
        return Refusal(exactly
                           ? Cat(title, " `", directory, '`')
                           : Cat("build directory `", directory,
                                 "`: it overlaps source file or directory `",
                                 path, "`, the ", title));
      }
    }
  }
  for (const Package& package : project.graph.packages) {
    CABIN_RETURN_IF_ERROR(CheckSources(view, *package.manifest, directory));
  }
  if (IsLink(view, directory)) return Refusal(Cat("symlink `", directory, '`'));
  if (const FileKind kind = view.Kind(directory);
      kind != FileKind::kDirectory && kind != FileKind::kAbsent) {
    return Refusal(Cat('`', directory, "`, which is not a directory"));
  }
  return absl::OkStatus();
}

// Adds `plain`, a package's directory, and those of its other forms.
void AddEveryForm(View& view, const Path& plain, std::vector<Path>& paths) {
  paths.push_back(plain);
  const std::string prefix = Cat(plain.filename(), '@');
  for (const std::string& name : view.List(plain.parent_path())) {
    if (name.starts_with(prefix)) paths.push_back(plain.parent_path() / name);
  }
}

OutputLevel LevelInScope(const ProjectOptions& options) {
  const Selection& selection = options.selection;
  if (!selection.packages.empty() || !selection.excluded_packages.empty())
    return OutputLevel::kPackage;
  return options.profile ? OutputLevel::kProfile : OutputLevel::kBuild;
}

std::vector<Path> PathsInScope(View& view, const Project& project,
                               const ProjectOptions& options) {
  const Path build = project.OutputDirectory();
  if (LevelInScope(options) != OutputLevel::kPackage) {
    return {options.profile ? build / project.profile.name : build};
  }
  std::vector<Path> paths;
  for (const std::string& profile :
       options.profile ? std::vector{project.profile.name}
                       : ProfileNames(project.root_settings().profiles)) {
    for (const PackageId id : project.graph.selected) {
      AddEveryForm(view,
                   PackageOutputDirectory(build / profile,
                                          project.graph.packages[id].name()),
                   paths);
    }
  }
  return paths;
}

}  // namespace

absl::StatusOr<CleanPlan> PlanClean(View& view, const ProjectOptions& options) {
  CABIN_ASSIGN_OR_RETURN(const Shared<Project> project,
                         LoadProject(view, options));
  CABIN_RETURN_IF_ERROR(CheckHoldsOnlyOutputs(view, *project));

  const Path& build = project->build_directory;
  CleanPlan plan = {
      .build_directory = build,
      .build_directory_exists = view.Kind(build) == FileKind::kDirectory};
  for (const Path& path : PathsInScope(view, *project, options)) {
    if (!IsListed(view, path)) continue;
    for (Path above = path.parent_path();
         PathBelow(above.native(), build.native());
         above = above.parent_path()) {
      if (IsLink(view, above)) {
        return Refusal(Cat("through the symlink `", above, '`'));
      }
    }
    CABIN_RETURN_IF_ERROR(SortOutputs(path, LevelInScope(options),
                                      *view.request().cancellation,
                                      plan.contents));
  }
  return plan;
}

}  // namespace cabin
