#include "server/build/plan/recipes.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "common/strings.h"
#include "server/build/graph/words.h"
#include "server/build/plan/code_generation.h"
#include "server/build/plan/outside_libraries.h"
#include "server/build/plan/step_node.h"
#include "server/project/features/choice.h"
#include "server/project/standards/effective.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

// AddOnce for each of `more`, in linear time.
void ExtendOnce(Words& words, Words more) {
  absl::flat_hash_set<std::string> seen(words.begin(), words.end());
  for (std::string& word : more) {
    if (seen.insert(word).second) words.push_back(std::move(word));
  }
}

// Assembly, and a link of nothing else, need no C compiler in particular.
Language DriverFor(const BuildSetup& setup, Language language) {
  return setup.toolchain.cc ? language : Language::kCxx;
}

Words ModeFlags(const Profile& profile, const TargetNode& node,
                Language language, SourceForm form) {
  Words flags;
  if (form == SourceForm::kCode) {
    flags.push_back(StandardFlag(*node.manifest, *node.target, language));
  }
  flags.push_back(Cat("-O", static_cast<char>(profile.opt_level)));
  if (profile.debug) flags.emplace_back("-g");
  if (!profile.assertions) flags.emplace_back("-DNDEBUG");
  return flags;
}

Words Defines(const BuildSetup& setup, TargetId id) {
  const TargetNode& node = setup.targets[id];
  Words inherited;
  for (const TargetId reached : setup.targets.IncludeOrder(id)) {
    Extend(inherited, PublicDefines(setup, setup.targets[reached]));
  }
  Extend(inherited, setup.flags[node.package].manifest.defines);
  Words defines = node.target->defines;
  ExtendOnce(defines, std::move(inherited));
  return defines;
}

void AddIncludeDirs(const BuildSetup& setup, TargetId id,
                    const SystemFlags& system,
                    const std::shared_ptr<WordPool>& pool, Recipe& recipe) {
  Words plain_dirs;
  Words system_dirs;
  absl::flat_hash_set<std::string> seen;
  const auto add = [&](const Path& base, const Words& directories,
                       Words& list) {
    for (const std::string& directory : directories) {
      std::string path = base / directory;
      if (seen.insert(path).second) list.push_back(std::move(path));
    }
  };

  for (const TargetId reached : setup.targets.IncludeOrder(id)) {
    const TargetNode& node = setup.targets[reached];
    if (reached == id) {
      add(node.manifest->directory, node.target->private_include_dirs,
          plain_dirs);
    }
    if (reached == id || IsLibrary(node.target->kind)) {
      // Warnings in a stranger's headers are not the user's to fix.
      const bool foreign =
          reached != id &&
          setup.project->graph.packages[node.package].is_third_party();
      Words& list = foreign ? system_dirs : plain_dirs;
      add(node.manifest->directory, node.target->include_dirs, list);
      for (const Shared<StepNode>& step : node.steps)
        add({}, {step->recipe.out}, list);
    }
  }
  const TargetNode& node = setup.targets[id];
  const BuildFlags& flags = setup.flags[node.package];
  add(node.manifest->directory, flags.manifest.include_dirs, plain_dirs);
  add(node.manifest->directory, system.include_dirs, plain_dirs);
  add(node.manifest->directory, system.system_include_dirs, system_dirs);
  recipe.include_dirs = {plain_dirs, pool};
  recipe.system_include_dirs = {system_dirs, pool};
}

// The likeliest reason for a missing header or an undefined symbol, in an
// action of this `kind`. Empty if it does not apply.
std::string OmittedDependencyHint(const BuildSetup& setup, TargetId target,
                                  ActionKind kind) {
  const Project& project = *setup.project;
  const TargetNode& node = setup.targets[target];
  const bool is_link = kind == ActionKind::kLink;
  const auto would_help = [&](const Target& other) {
    return is_link ? other.kind == TargetKind::kLibrary : IsLibrary(other.kind);
  };
  absl::flat_hash_set<PackageId> used;
  for (const TargetId reached : setup.targets.IncludeOrder(target)) {
    used.insert(setup.targets[reached].package);
  }
  Words omitted;
  for (const auto& [entry, id] :
       project.graph.packages[node.package].dependencies) {
    const bool usable =
        (entry->kind == DependencyKind::kNormal ||
         IsDevOnly(node.target->kind)) &&
        (!entry->optional ||
         project.features[node.package].optional_dependencies.contains(
             entry->name));
    if (usable && !used.contains(id) &&
        std::ranges::any_of(project.graph.packages[id].manifest->targets,
                            would_help)) {
      omitted.push_back(entry->name);
    }
  }
  if (omitted.empty()) return "";
  return Cat("package `", node.manifest->name, "` depends on `",
             Join(omitted, "`, `"), "`, but target `", node.target->name,
             is_link ? "` does not link it" : "` does not see its headers",
             "; add \"", Join(omitted, "\", \""), "\" to the target's `deps`");
}

// Relative to the output, so that it holds in any checkout: first to where the
// libraries are built, then to where they are installed.
std::string RunPath(const TargetNode& node, const Path& output,
                    const std::vector<Path>& shared_libraries) {
  Words ways;
  ways.reserve(shared_libraries.size() + 1);
  for (const Path& library : shared_libraries) {
    const Path way =
        library.parent_path().lexically_relative(output.parent_path());
    ways.push_back(Cat("$ORIGIN/", way));
  }
  ways.emplace_back(node.is_shared() ? "$ORIGIN" : "$ORIGIN/../lib");
  Words directories;
  ExtendOnce(directories, std::move(ways));
  return Join(directories, ":");
}

// For a shared library. Variables serve programs too, and such a flag would
// undo our -fPIC or -shared.
void DropFlagsForPrograms(Words& flags) {
  constexpr std::string_view kFlags[] = {"-fPIE",    "-fpie", "-fno-PIE",
                                         "-fno-pie", "-pie",  "-no-pie"};
  Words kept;
  for (std::string& flag : flags) {
    const bool is_operand = !kept.empty() && kept.back().starts_with("-X");
    if (is_operand || std::ranges::count(kFlags, flag) == 0)
      kept.push_back(std::move(flag));
  }
  flags = std::move(kept);
}

}  // namespace

Words PublicDefines(const BuildSetup& setup, const TargetNode& node) {
  Words defines = node.target->public_defines;
  Extend(defines, ChoiceMacros(node.manifest->name,
                               setup.project->features[node.package].features));
  return defines;
}

Recipe CompileRecipe(const BuildSetup& setup, TargetId target,
                     Language language, SourceForm form,
                     const std::shared_ptr<WordPool>& pool) {
  const Language driver = DriverFor(setup, language);
  const TargetNode& node = setup.targets[target];
  const BuildFlags& flags = setup.flags[node.package];
  const Tool& compiler = *setup.toolchain.Compiler(driver);
  Recipe recipe = {
      .kind = ActionKind::kCompile,
      .tool = compiler.path,
      .tool_arguments = compiler.arguments,
      .language = language,
      .form = form,
      .mode_flags = ModeFlags(setup.project->profile, node, language, form),
      .defines = {Defines(setup, target), pool},
      .flags = CodeGenerationFlags(setup, node, driver),
      .failure_hint =
          OmittedDependencyHint(setup, target, ActionKind::kCompile)};
  // It would warn of each flag that means nothing to an assembler, or once
  // distcc has preprocessed the source.
  const bool distcc = setup.toolchain.wrapper &&
                      setup.toolchain.wrapper->path.filename() == "distcc";
  if ((form != SourceForm::kCode || distcc) &&
      setup.Compiler(driver).kind != ToolKind::kGcc) {
    recipe.mode_flags.emplace_back("-Qunused-arguments");
  }
  if (node.target->kind == TargetKind::kTest) {
    // It runs in its package's directory, and may look for data beside
    // __FILE__.
    recipe.root_in_file_macro =
        setup.project->workspace->directory.lexically_relative(
            node.manifest->directory);
  }
  // A cache or another machine would not see what an assembler includes.
  if (form == SourceForm::kCode) {
    recipe.wrapper = setup.toolchain.wrapper ? setup.toolchain.wrapper->path
                                             : compiler.own_wrapper;
  }
  const SystemFlags system = SystemFlagsOf(setup, target, language);
  Extend(recipe.flags, system.others);
  Extend(recipe.flags, flags.environment.preprocessor);
  Extend(recipe.flags, flags.CompilerFlags(language));
  if (node.in_shared_library) DropFlagsForPrograms(recipe.flags);
  AddIncludeDirs(setup, target, system, pool, recipe);
  return recipe;
}

PrefixHeader PrefixHeaderOf(const BuildSetup& setup,
                            const SourceLayout& header) {
  const bool gcc = setup.Compiler(header.language).kind == ToolKind::kGcc;
  return {.path = header.source,
          .precompiled = Cat(header.object, gcc ? ".gch" : ".pch"),
          .format =
              gcc ? PrefixHeader::Format::kGcc : PrefixHeader::Format::kClang};
}

Recipe ArchiveRecipe(const BuildSetup& setup) {
  // `D` leaves out times and owners, which only some builds of GNU ar do
  // unasked. An archiver that states no version may not know the letter.
  const bool is_known = !setup.identities.ar.version.empty();
  return {.kind = ActionKind::kArchive,
          .tool = setup.toolchain.ar.path,
          .tool_arguments = setup.toolchain.ar.arguments,
          .mode_flags = {is_known ? "crsD" : "crs"}};
}

Recipe LinkRecipe(const BuildSetup& setup, TargetId target, const Path& output,
                  const std::vector<Path>& shared_libraries) {
  Language driver = DriverFor(setup, Language::kC);
  for (const TargetId reached : setup.targets.IncludeOrder(target)) {
    if (setup.targets[reached].target->has_sources.cxx) driver = Language::kCxx;
  }

  const TargetNode& node = setup.targets[target];
  const Tool& compiler = *setup.toolchain.Compiler(driver);
  Recipe recipe = {
      .kind = ActionKind::kLink,
      .tool = compiler.path,
      .tool_arguments = compiler.arguments,
      .language = driver,
      .flags = LinkModeFlags(setup, driver),
      .failure_hint = OmittedDependencyHint(setup, target, ActionKind::kLink)};
  if (node.is_shared()) {
    recipe.mode_flags = {"-shared", Cat("-Wl,-soname,", output.filename()),
                         "-Wl,--whole-archive"};
    recipe.flags.emplace_back("-Wl,--no-whole-archive");
  }
  if (!shared_libraries.empty()) {
    recipe.flags.push_back(
        Cat("-Wl,-rpath,", RunPath(node, output, shared_libraries)));
  }
  Extend(recipe.flags, OutsideLinkFlags(setup, target));
  if (node.is_shared()) DropFlagsForPrograms(recipe.flags);
  return recipe;
}

}  // namespace cabin
