#include "server/packages/supply/project_ports.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "common/strings.h"
#include "server/packages/supply/needs.h"
#include "server/project/config/settings.h"
#include "server/project/manifest/parse.h"
#include "server/project/workspace/inheritance.h"

namespace cabin {
namespace {

using Recipes = std::map<std::string, Shared<PortRecipe>>;

bool IsPort(const Dependency& entry) {
  return std::holds_alternative<BundledPortSource>(entry.source) ||
         std::holds_alternative<PortDirectorySource>(entry.source);
}

std::string Describe(const PortRecipe& recipe) {
  return recipe.directory ? Cat('`', *recipe.directory, '`')
                          : Cat("bundled version ", recipe.version.ToString());
}

absl::Status AddRecipe(View& view, const Dependency& entry,
                       const Path& directory, Recipes& recipes) {
  CABIN_ASSIGN_OR_RETURN(const Shared<PortRecipe> recipe,
                         FindPort(view, entry, directory));
  const PortRecipe& known = *recipes.emplace(entry.name, recipe).first->second;
  if (known.directory == recipe->directory &&
      known.version == recipe->version) {
    return absl::OkStatus();
  }
  return InvalidInput(
      {.code = "cabin::workspace::duplicate_package",
       .message =
           Cat("duplicate package name `", entry.name, "`: the port is ",
               Describe(known), " elsewhere, and ", Describe(*recipe), " here"),
       .where = entry.where,
       .help = "have every dependent use the same recipe"});
}

// Checks every entry, served or not, since each requirement must hold.
absl::Status GatherRecipes(View& view, const PackageGraph& graph,
                           Recipes& recipes) {
  for (const PackageId id : PackagesInPlay(graph)) {
    const Package& package = graph.packages[id];
    Path directory = package.manifest->directory;
    if (package.origin == Package::Origin::kPort) {
      // An overlay's paths count from where it was written.
      directory = recipes.at(package.name())->directory.value_or(directory);
    }
    for (const Dependency& entry : package.manifest->dependencies) {
      if (!IsPort(entry) || !package.IsActive(entry)) continue;
      CABIN_RETURN_IF_ERROR(AddRecipe(view, entry, directory, recipes));
    }
  }
  return absl::OkStatus();
}

absl::Status Prepare(View& view, const SourceCache& cache,
                     const Shared<PortRecipe>& recipe, const std::string& name,
                     ProjectWithPorts& result) {
  CABIN_ASSIGN_OR_RETURN(const CachedSource source,
                         PreparePort(view, cache, *recipe));
  CABIN_ASSIGN_OR_RETURN(const Shared<Manifest> manifest,
                         ReadManifest(view, source.directory / kManifestName));
  if (!manifest->package || manifest->package->name != name) {
    return InvalidInput(
        {.code = "cabin::workspace::load_failed",
         .message = Cat("dependency `", name, "` points at the port `",
                        recipe->name, "`, and aliases are not supported"),
         .where = {.file = manifest->path},
         .help = Cat("rename the entry to `", recipe->name, "`")});
  }
  if (const auto git = result.packages.find(name);
      git != result.packages.end()) {
    return DuplicatePackage(*git->second.manifest, *manifest->package);
  }
  result.packages[name] = {.manifest = manifest->package,
                           .origin = Package::Origin::kPort};
  if (!recipe->directory) result.packages[name].reviewed = recipe->capabilities;
  result.ports.push_back({recipe, source});
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<SourceCache> SourceCacheOf(View& view, const Project& project,
                                          const ProjectOptions& options,
                                          const SourceOverrides& sources) {
  SourceCache cache;
  CABIN_ASSIGN_OR_RETURN(
      cache.directory,
      ChooseCacheDirectory(view, project.config, sources.cache_directory));
  CABIN_ASSIGN_OR_RETURN(
      const std::optional<ChosenIndex> index,
      ChooseIndex(view, project.config, sources, ReplacementUnder(options)));
  if (index && !index->is_remote()) {
    cache.vendor_directories.emplace_back(index->source.location);
  }
  cache.vendor_directories.push_back(project.workspace->directory / "vendor");
  return cache;
}

absl::StatusOr<ProjectWithPorts> AddPorts(View& view, const Project& local,
                                          const ProjectOptions& options,
                                          const SourceOverrides& sources,
                                          const RemotePackages& git) {
  ProjectWithPorts result = {.project = local, .packages = git};
  if (!git.empty()) {
    CABIN_ASSIGN_OR_RETURN(result.project,
                           WithRemotePackages(view, local, options, git));
  }
  Recipes recipes;
  while (true) {
    CABIN_RETURN_IF_ERROR(GatherRecipes(view, result.project.graph, recipes));
    if (recipes.size() == result.ports.size()) break;
    CABIN_ASSIGN_OR_RETURN(const SourceCache cache,
                           SourceCacheOf(view, local, options, sources));
    for (const auto& [name, recipe] : recipes) {
      if (result.packages.contains(name) && !git.contains(name)) continue;
      CABIN_RETURN_IF_ERROR(Prepare(view, cache, recipe, name, result));
    }
    CABIN_ASSIGN_OR_RETURN(
        result.project,
        WithRemotePackages(view, local, options, result.packages));
  }
  std::ranges::sort(result.ports, {}, [](const PreparedPort& port) {
    return std::tie(port.recipe->directory, port.recipe->name);
  });
  return result;
}

}  // namespace cabin
