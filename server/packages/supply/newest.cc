#include "server/packages/supply/newest.h"

#include "common/strings.h"
#include "server/packages/ports/ports.h"
#include "server/packages/resolver/resolver.h"
#include "server/project/envs/constraints_of.h"
#include "server/project/manifest/names.h"
#include "server/project/workspace/discovery.h"
#include "server/project/workspace/patches.h"

namespace cabin {
namespace {

// Nothing if no index has a say.
absl::StatusOr<std::optional<Version>> NewestVersion(
    View& view, const Selection& selection, const SourceOverrides& sources,
    const IndexDependency& wanted) {
  CABIN_ASSIGN_OR_RETURN(const Path root,
                         FindRootManifest(view, selection.manifest_path));
  CABIN_ASSIGN_OR_RETURN(const Shared<Workspace> workspace,
                         LoadWorkspace(view, root));
  CABIN_ASSIGN_OR_RETURN(const Config config,
                         LoadConfig(view, *workspace->root));
  const Patches patches = MergePatches(*workspace, config);
  if (const auto patch = patches.find(wanted.name); patch != patches.end()) {
    CABIN_ASSIGN_OR_RETURN(const Shared<Manifest> manifest,
                           ReadPatch(view, wanted.name, patch->second));
    return manifest->package->version;
  }
  CABIN_ASSIGN_OR_RETURN(
      const std::optional<ChosenIndex> index,
      ChooseIndex(view, config, sources, SourceReplacement::kApply));
  if (!index) return std::nullopt;
  CABIN_ASSIGN_OR_RETURN(const std::unique_ptr<Catalog> catalog,
                         OpenIndex(view, *index, Revalidate::kAlways));
  return NewestAdmissible(*catalog, {wanted, "the command line"},
                          ToolsToSupport(*workspace));
}

absl::Status NowhereToLook(const std::string& name) {
  Diagnostic error = DiagnosticOf(NoIndexFor(name, {}));
  if (PortVersionToAdd(name, std::nullopt).ok()) {
    Append(error.help, "; or take the bundled port, with `cabin add --port ",
           name, '`');
  }
  return FailedPrecondition(error);
}

}  // namespace

absl::StatusOr<std::string> RequirementToAdd(
    View& view, const Selection& selection, const SourceOverrides& sources,
    const std::string& name, const std::optional<std::string>& typed) {
  CABIN_RETURN_IF_ERROR(sources.Check());
  CABIN_RETURN_IF_ERROR(CheckPackageName("dependency", name, {}));
  IndexDependency wanted = {.name = name};
  CABIN_ASSIGN_OR_RETURN(wanted.requirement,
                         VersionReq::Parse(typed.value_or("*")));
  absl::StatusOr<std::optional<Version>> newest =
      NewestVersion(view, selection, sources, wanted);
  if (!typed) {
    CABIN_ASSIGN_OR_RETURN(std::optional<Version> version, std::move(newest));
    if (!version) return NowhereToLook(name);
    version->build.clear();
    return Cat('^', version->ToString());
  }
  if (newest.ok()) return *typed;
  CABIN_RETURN_IF_ERROR(view.request().cancellation->Check());
  Diagnostic problem = DiagnosticOf(newest.status());
  if (problem.code == kResolverError) return newest.status();
  problem.severity = Severity::kWarning;
  problem.message = Cat("`", name, "` was not looked up: ", problem.message);
  view.Report(std::move(problem));
  return *typed;
}

}  // namespace cabin
