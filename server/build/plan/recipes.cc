#include "server/build/plan/recipes.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "common/strings.h"
#include "server/project/standards/effective.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

Words ModeFlags(const Profile& profile, const TargetNode& node,
                Language language) {
  Words flags = {StandardFlag(*node.manifest, *node.target, language),
                 Cat("-O", static_cast<char>(profile.opt_level))};
  if (profile.debug) flags.emplace_back("-g");
  if (!profile.assertions) flags.emplace_back("-DNDEBUG");
  return flags;
}

Words Defines(const Target& target, const BuildFlags& flags) {
  Words defines = target.defines;
  for (const std::string& define : flags.manifest.defines) {
    if (std::ranges::count(target.defines, define) == 0) {
      defines.push_back(define);
    }
  }
  return defines;
}

void AddIncludeDirs(const BuildSetup& setup, TargetId id, Recipe& recipe) {
  absl::flat_hash_set<std::string> seen;
  const auto add = [&](const Path& base, const Words& directories,
                       std::vector<Path>& list) {
    for (const std::string& directory : directories) {
      Path path = base / directory;
      if (seen.insert(path.native()).second) list.push_back(std::move(path));
    }
  };

  for (const TargetId reached : setup.targets.IncludeOrder(id)) {
    const TargetNode& node = setup.targets[reached];
    if (reached == id || IsLibrary(node.target->kind)) {
      // Warnings in a stranger's headers are not the user's to fix.
      const bool foreign =
          reached != id &&
          setup.project->graph.packages[node.package].is_third_party();
      add(node.manifest->directory, node.target->include_dirs,
          foreign ? recipe.system_include_dirs : recipe.include_dirs);
    }
  }
  const TargetNode& node = setup.targets[id];
  const BuildFlags& flags = setup.flags[node.package];
  add(node.manifest->directory, flags.IncludeDirs(), recipe.include_dirs);
  add(node.manifest->directory, flags.SystemIncludeDirs(),
      recipe.system_include_dirs);
}

// The likeliest reason for an undefined symbol. Empty if it does not apply.
std::string UnlinkedDependencyHint(
    const Project& project, const TargetNode& node,
    const absl::flat_hash_set<PackageId>& linked) {
  const auto is_archive = [](const Target& target) {
    return target.kind == TargetKind::kLibrary;
  };
  Words omitted;
  for (const auto& [entry, id] :
       project.graph.packages[node.package].dependencies) {
    const bool usable =
        (entry->kind == DependencyKind::kNormal ||
         IsDevOnly(node.target->kind)) &&
        (!entry->optional ||
         project.features[node.package].optional_dependencies.contains(
             entry->name));
    if (usable && !linked.contains(id) &&
        std::ranges::any_of(project.graph.packages[id].manifest->targets,
                            is_archive)) {
      omitted.push_back(entry->name);
    }
  }
  if (omitted.empty()) return "";
  return Cat("package `", node.manifest->name, "` depends on `",
             Join(omitted, "`, `"), "`, but target `", node.target->name,
             "` does not link it; add \"", Join(omitted, "\", \""),
             "\" to the target's `deps`");
}

}  // namespace

Recipe CompileRecipe(const BuildSetup& setup, TargetId target,
                     Language language) {
  const TargetNode& node = setup.targets[target];
  const BuildFlags& flags = setup.flags[node.package];
  Recipe recipe = {
      .kind = ActionKind::kCompile,
      .tool = setup.toolchain.Compiler(language)->path,
      .language = language,
      .mode_flags = ModeFlags(setup.project->profile, node, language),
      .defines = Defines(*node.target, flags),
      .flags = flags.PreprocessorFlags()};
  if (setup.toolchain.wrapper) recipe.wrapper = setup.toolchain.wrapper->path;
  std::ranges::move(flags.CompilerFlags(language),
                    std::back_inserter(recipe.flags));
  AddIncludeDirs(setup, target, recipe);
  return recipe;
}

Recipe ArchiveRecipe(const BuildSetup& setup) {
  return {.kind = ActionKind::kArchive, .tool = setup.toolchain.ar.path};
}

Recipe LinkRecipe(const BuildSetup& setup, TargetId target) {
  Language driver = Language::kC;
  absl::flat_hash_set<PackageId> packages;
  std::vector<Shared<SystemLibrary>> system_libraries;
  Words libraries;
  for (const TargetId reached : setup.targets.IncludeOrder(target)) {
    const TargetNode& node = setup.targets[reached];
    if (node.target->has_sources.cxx) driver = Language::kCxx;
    if (!packages.insert(node.package).second) continue;
    const BuildFlags& flags = setup.flags[node.package];
    std::ranges::copy(flags.system_libraries,
                      std::back_inserter(system_libraries));
    for (const std::string& name : flags.manifest.link_libs) {
      std::string flag = Cat("-l", name);
      if (std::ranges::count(libraries, flag) == 0) {
        libraries.push_back(std::move(flag));
      }
    }
  }

  const TargetNode& node = setup.targets[target];
  Recipe recipe = {
      .kind = ActionKind::kLink,
      .tool = setup.toolchain.Compiler(driver)->path,
      .language = driver,
      .flags = setup.flags[node.package].LinkerFlags(system_libraries),
      .failure_hint = UnlinkedDependencyHint(*setup.project, node, packages)};
  std::ranges::move(libraries, std::back_inserter(recipe.flags));
  return recipe;
}

}  // namespace cabin
