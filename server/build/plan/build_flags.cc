#include "server/build/plan/build_flags.h"

#include <algorithm>

#include "common/shell_words.h"
#include "common/strings.h"
#include "server/build/graph/words.h"
#include "server/build/plan/dependency_flags.h"
#include "server/build/system_deps/pkg_config.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

Words Concatenated(Words first, const Words& second) {
  Extend(first, second);
  return first;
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

absl::StatusOr<FoundLibraries> FindSystemLibraries(View& view,
                                                   const Package& package,
                                                   DependencyKind kind) {
  FoundLibraries found;
  for (const SystemDependency& entry : package.manifest->system_dependencies) {
    if (entry.kind != kind || !entry.AppliesTo(*package.platform)) continue;
    absl::StatusOr<Shared<SystemLibrary>> library =
        ProbeSystemDependency(view, entry);
    // These two say nothing about the files, so no memoised value may hold one.
    if (absl::IsCancelled(library.status()) ||
        absl::IsDeadlineExceeded(library.status())) {
      return library.status();
    }
    found.status.Update(library.status());
    if (!library.ok()) continue;
    view.Report(
        {.severity = Severity::kDetail,
         .message = Cat("pkg-config found `", entry.name, "` ",
                        (*library)->version, " for `", package.name(), '`')});
    found.libraries.push_back(*std::move(library));
  }
  return found;
}

}  // namespace

Words BuildFlags::CompilerFlags(Language language) const {
  return Concatenated(ManifestFlags(language), environment.compiler[language]);
}

Words BuildFlags::LinkerFlags(const SystemLibraries& linked) const {
  Words words = manifest.ldflags;
  Extend(words, SystemLinkFlags(linked, LinksStatically()));
  return Concatenated(std::move(words), environment.linker);
}

bool BuildFlags::LinksStatically() const {
  const auto is_static = [](const std::string& flag) {
    return flag == "-static" || flag == "--static" || flag == "-static-pie";
  };
  return std::ranges::any_of(manifest.ldflags, is_static) ||
         std::ranges::any_of(environment.linker, is_static);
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
    flags.environment =
        member ? environment
               : ForDependency(*package.manifest, flags, environment);
    CABIN_ASSIGN_OR_RETURN(
        flags.system,
        FindSystemLibraries(view, package, DependencyKind::kNormal));
    if (member) CABIN_RETURN_IF_ERROR(flags.system.status);
  }
  return all;
}

absl::Status AddDevSystemLibraries(View& view, const Project& project,
                                   std::vector<BuildFlags>& flags) {
  for (PackageId id = 0; id < flags.size(); ++id) {
    const Package& package = project.graph.packages[id];
    if (package.origin == Package::Origin::kMember &&
        std::ranges::any_of(package.manifest->targets, IsDevOnly,
                            &Target::kind)) {
      CABIN_ASSIGN_OR_RETURN(
          flags[id].dev_system,
          FindSystemLibraries(view, package, DependencyKind::kDev));
    }
  }
  return absl::OkStatus();
}

}  // namespace cabin
