#include "server/build/toolchain/compiler_constraints.h"

#include <string>

#include "server/build/toolchain/toolchain.h"
#include "server/project/envs/cell_tools.h"
#include "server/project/envs/constraints_of.h"
#include "server/project/sources/target_sources.h"

namespace cabin {
namespace {

PerLanguage<bool> LanguagesOf(
    View& view, const std::vector<const PackageManifest*>& packages) {
  PerLanguage<bool> used;
  for (const PackageManifest* package : packages) {
    for (const Target& target : package->targets) {
      const PerLanguage<bool> own =
          WithAllSources(view, *package, target).has_sources;
      used = {used.c || own.c, used.cxx || own.cxx};
    }
  }
  return used;
}

ActiveCompiler Describe(const Tool& tool, const ToolIdentity& identity) {
  return {.program = tool.spec.value,
          .family = std::string(ToolKindName(identity.kind)),
          .version = identity.NumericVersion()};
}

}  // namespace

absl::StatusOr<std::vector<ActiveCompiler>> CompilersInUse(
    View& view, const ToolChoices& choices,
    const std::vector<const PackageManifest*>& packages) {
  CABIN_ASSIGN_OR_RETURN(const Toolchain tools, FindToolchain(view, choices));
  CABIN_ASSIGN_OR_RETURN(const PerTool<ToolIdentity> identities,
                         DetectTools(view, tools));
  const PerLanguage<bool> used = LanguagesOf(view, packages);
  std::vector<ActiveCompiler> compilers;
  if (tools.cc && used.c) {
    compilers.push_back(Describe(*tools.cc, identities.cc));
  }
  if (compilers.empty() || used.cxx) {
    compilers.push_back(Describe(tools.cxx, identities.cxx));
  }
  return compilers;
}

absl::Status CheckConstraints(View& view, const Project& project,
                              const ToolOverrides& tools) {
  const Constraints constraints = ConstraintsOf(project);
  CABIN_RETURN_IF_ERROR(constraints.CheckConsistent());
  CABIN_RETURN_IF_ERROR(CheckThisRelease(constraints));
  if (!constraints.limits_compiler()) return absl::OkStatus();

  // A C library that asks for nothing puts no demand on the C compiler.
  std::vector<const PackageManifest*> packages = PackagesInUse(project);
  std::erase_if(packages, [&](const PackageManifest* package) {
    return !package->requirements &&
           !project.workspace->FindMember(package->name);
  });
  CABIN_ASSIGN_OR_RETURN(const ToolChoices choices,
                         ChooseToolsFor(view, project, tools));
  CABIN_ASSIGN_OR_RETURN(const std::vector<ActiveCompiler> compilers,
                         CompilersInUse(view, choices, packages));
  for (const ActiveCompiler& compiler : compilers) {
    CABIN_RETURN_IF_ERROR(constraints.CheckCompiler(compiler));
  }
  return absl::OkStatus();
}

absl::StatusOr<Shared<Project>> LoadProjectToCompile(
    View& view, const ProjectOptions& options, const ToolOverrides& tools) {
  // This effort is for inspecting, which constraints never block.
  if (options.supplier && options.effort == SupplyEffort::kAtHand) {
    return LoadProject(view, options);
  }
  ProjectOptions unsupplied = options;
  unsupplied.supplier = nullptr;
  CABIN_ASSIGN_OR_RETURN(const Shared<Project> local,
                         LoadProject(view, unsupplied));
  CABIN_RETURN_IF_ERROR(CheckConstraints(view, *local, tools));
  CABIN_ASSIGN_OR_RETURN(Shared<Project> project, LoadProject(view, options));
  if (project->graph.packages.size() > local->graph.packages.size()) {
    CABIN_RETURN_IF_ERROR(CheckConstraints(view, *project, tools));
  }
  return project;
}

}  // namespace cabin
