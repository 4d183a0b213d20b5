#include "server/build/plan/build_flags.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "common/add_once.h"
#include "common/shell_words.h"
#include "common/strings.h"
#include "server/build/graph/words.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

Words Concatenated(Words first, const Words& second) {
  Extend(first, second);
  return first;
}

// With -isystem, these would move ahead of the C++ library's directory and
// break its #include_next.
bool IsCompilerDefault(const Path& directory) {
  return directory == "/usr/include" || directory == "/usr/local/include";
}

Words LibraryIncludeDirs(const std::vector<Shared<SystemLibrary>>& libraries,
                         absl::FunctionRef<bool(const Path&)> wanted) {
  Words directories;
  for (const Shared<SystemLibrary>& library : libraries) {
    for (const Path& directory : library->include_dirs) {
      if (wanted(directory)) AddOnce(directories, directory);
    }
  }
  return directories;
}

absl::StatusOr<Words> ReadFlagVariable(View& view, std::string_view name) {
  std::optional<Words> words =
      SplitShellWords(view.Variable(name).value_or(""));
  if (!words) {
    return InvalidInput(
        {.code = "cabin::config::invalid_variable",
         .message = Cat("invalid ", name, ": could not parse shell words"),
         .help = "close every quote, and do not end with a backslash"});
  }
  if (!words->empty()) {
    // The words themselves may be secrets.
    view.Report({.severity = Severity::kDetail,
                 .message = Cat("applying ", name, " (",
                                Counted(words->size(), "argument"), ')')});
  }
  return *std::move(words);
}

absl::StatusOr<EnvironmentFlags> ReadEnvironmentFlags(View& view) {
  EnvironmentFlags flags;
  CABIN_ASSIGN_OR_RETURN(flags.preprocessor,
                         ReadFlagVariable(view, "CPPFLAGS"));
  CABIN_ASSIGN_OR_RETURN(flags.compiler.c, ReadFlagVariable(view, "CFLAGS"));
  CABIN_ASSIGN_OR_RETURN(flags.compiler.cxx,
                         ReadFlagVariable(view, "CXXFLAGS"));
  CABIN_ASSIGN_OR_RETURN(flags.linker, ReadFlagVariable(view, "LDFLAGS"));
  return flags;
}

absl::Status AddSystemLibraries(View& view, const Package& package,
                                BuildFlags& flags) {
  for (const SystemDependency& entry : package.manifest->system_dependencies) {
    if (!package.IsActive(entry)) continue;
    CABIN_ASSIGN_OR_RETURN(Shared<SystemLibrary> library,
                           ProbeSystemDependency(view, entry));
    view.Report(
        {.severity = Severity::kDetail,
         .message = Cat("pkg-config found `", entry.name, "` ",
                        library->version, " for `", package.name(), '`')});
    flags.system_libraries.push_back(std::move(library));
  }
  std::ranges::sort(flags.system_libraries, {},
                    [](const auto& library) { return library->name; });
  return absl::OkStatus();
}

}  // namespace

Words BuildFlags::IncludeDirs() const {
  return Concatenated(manifest.include_dirs,
                      LibraryIncludeDirs(system_libraries, IsCompilerDefault));
}

Words BuildFlags::SystemIncludeDirs() const {
  return LibraryIncludeDirs(system_libraries, std::not_fn(IsCompilerDefault));
}

Words BuildFlags::PreprocessorFlags() const {
  Words words;
  for (const Shared<SystemLibrary>& library : system_libraries) {
    Extend(words, library->compile_flags);
  }
  return Concatenated(std::move(words), environment.preprocessor);
}

Words BuildFlags::CompilerFlags(Language language) const {
  return Concatenated(ManifestFlags(language), environment.compiler[language]);
}

Words BuildFlags::LinkerFlags(
    const std::vector<Shared<SystemLibrary>>& inherited) const {
  Words words = manifest.ldflags;
  absl::flat_hash_set<std::string> linked;
  for (const auto* libraries : {&system_libraries, &inherited}) {
    for (const Shared<SystemLibrary>& library : *libraries) {
      if (linked.insert(library->name).second) {
        Extend(words, library->link_flags);
      }
    }
  }
  return Concatenated(std::move(words), environment.linker);
}

absl::StatusOr<std::vector<BuildFlags>> ResolveBuildFlags(
    View& view, const Project& project, const PerTool<ToolIdentity>& tools) {
  CABIN_ASSIGN_OR_RETURN(const EnvironmentFlags environment,
                         ReadEnvironmentFlags(view));
  CfgContext context = {.cc = tools.cc.AsCfgCompiler(),
                        .cxx = tools.cxx.AsCfgCompiler()};
  std::vector<BuildFlags> all(project.graph.packages.size());
  for (PackageId id = 0; id < all.size(); ++id) {
    const Package& package = project.graph.packages[id];
    const bool member = package.origin == Package::Origin::kMember;
    BuildFlags& flags = all[id];
    context.features = &project.features[id].features;
    flags.manifest = PackageFlags(*package.manifest, project.profile, context);
    if (member) flags.environment = environment;

    flags.system_status = AddSystemLibraries(view, package, flags);
    // These two say nothing about the files, so no memoised value may hold one.
    const bool passing = absl::IsCancelled(flags.system_status) ||
                         absl::IsDeadlineExceeded(flags.system_status);
    if (member || passing) CABIN_RETURN_IF_ERROR(flags.system_status);
  }
  return all;
}

}  // namespace cabin
