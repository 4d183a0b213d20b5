#include "common/platform.h"
#include "common/strings.h"
#include "common/url_secrets.h"
#include "server/packages/sources/checksum.h"
#include "server/packages/supply/supplier.h"
#include "server/project/envs/cell.h"
#include "server/service/pipeline/configuration.h"
#include "server/service/query/build_survey.h"
#include "server/service/query/describe.h"
#include "server/service/query/describe_config.h"
#include "server/service/query/describe_features.h"
#include "server/service/query/describe_sources.h"
#include "server/service/query/loading.h"
#include "server/service/query/queries.h"

namespace cabin {
namespace {

v1::MetadataResult::Workspace DescribeWorkspace(const Project& project) {
  const Workspace& workspace = *project.workspace;
  v1::MetadataResult::Workspace info;
  info.set_root(workspace.directory.native());
  for (const auto& member : workspace.members) info.add_members(member->name);
  AddAll(info.mutable_default_members(), workspace.default_members);
  AddAll(info.mutable_excluded_directories(), workspace.excluded_directories);
  for (const PackageId id : project.graph.selected) {
    info.add_selected_packages(project.graph.packages[id].name());
  }
  return info;
}

v1::PlatformInfo DescribePlatform(const Platform& platform) {
  v1::PlatformInfo info;
  info.set_os(platform.os);
  info.set_arch(platform.arch);
  info.set_family(platform.family);
  info.set_env(platform.env);
  info.set_abi(platform.abi);
  info.set_target(platform.Target());
  return info;
}

void AddProfiles(const Project& project, v1::MetadataResult& result) {
  const ProfileDefinitions& definitions = project.root_settings().profiles;
  *result.mutable_profile() = DescribeProfile(project.profile);
  AddAll(result.mutable_available_profiles(), ProfileNames(definitions));
  for (const auto& [name, definition] : definitions) {
    *result.add_profile_declarations() =
        DescribeProfileDefinition(name, definition);
  }
}

void AddPatches(const PackageGraph& graph, v1::MetadataResult& result) {
  for (const auto& [name, patch] : graph.patches) {
    v1::PatchInfo& info = *result.add_patches();
    info.set_package(name);
    info.set_version(
        graph.packages[*graph.Find(name)].manifest->version.ToString());
    info.set_path(patch.value.written);
    info.set_provenance(std::string(ProvenanceLabel(patch.provenance)));
  }
}

v1::LockfileInfo::Package DescribeLocked(const LockedPackage& entry) {
  v1::LockfileInfo::Package package;
  package.set_name(entry.name);
  package.set_version(entry.version.ToString());
  package.set_checksum(entry.checksum);
  AddAll(package.mutable_dependencies(), entry.dependencies);
  if (entry.git) *package.mutable_git() = DescribeGit(*entry.git);
  if (entry.when) package.set_when(entry.when->ToString());
  AddAll(package.mutable_envs(), entry.envs);
  AddAll(package.mutable_features(), entry.features);
  AddAll(package.mutable_choices(), entry.choices);
  if (entry.capabilities) {
    package.set_scanned(true);
    AddAll(package.mutable_capabilities(), entry.capabilities->Names());
  }
  return package;
}

absl::Status AddLockfile(View& view, const Workspace& workspace,
                         v1::MetadataResult& result) {
  const Path path = workspace.directory / kLockfileName;
  CABIN_ASSIGN_OR_RETURN(const Shared<Lockfile> lockfile,
                         ReadLockfile(view, path));
  if (!lockfile) return absl::OkStatus();
  v1::LockfileInfo& info = *result.mutable_lockfile();
  info.set_path(path.native());
  info.set_version(static_cast<uint32_t>(lockfile->format));
  for (const LockedPackage& entry : lockfile->packages) {
    *info.add_packages() = DescribeLocked(entry);
  }
  return absl::OkStatus();
}

v1::PortInfo DescribePort(const PreparedPort& port) {
  const PortRecipe& recipe = *port.recipe;
  v1::PortInfo info;
  info.set_name(recipe.name);
  info.set_version(recipe.version.ToString());
  if (recipe.directory) {
    info.set_recipe_directory(recipe.directory->native());
    info.set_overlay_manifest(*recipe.directory / recipe.overlay_path);
  }
  info.set_source_directory(port.source.directory.native());
  info.set_url(ShownUrl(recipe.url));
  info.set_checksum(ChecksumText(recipe.checksum));
  info.set_strip_prefix(recipe.strip_prefix);
  return info;
}

}  // namespace

absl::StatusOr<v1::MetadataResult> AnswerMetadata(
    Call& call, const v1::MetadataRequest& request) {
  View& view = call.view();
  const v1::Configuration& configuration = request.configuration();
  CABIN_ASSIGN_OR_RETURN(const Shared<Project> project,
                         LoadFormsToInspect(view, configuration));
  CABIN_ASSIGN_OR_RETURN(const BuildSurvey survey,
                         SurveyBuild(view, *project, configuration.tools()));

  v1::MetadataResult result;
  if (const auto& cell = project->workspace->cell) result.set_env(cell->name);
  if (project->workspace->declared()) {
    *result.mutable_workspace() = DescribeWorkspace(*project);
  }
  for (PackageId id = 0; id < project->graph.packages.size(); ++id) {
    CABIN_RETURN_IF_ERROR(view.request().cancellation->Check());
    if (!project->graph.packages[id].variant.empty()) continue;
    v1::PackageInfo& package = *result.add_packages();
    package = DescribePackage(*project, id);
    DescribeSources(view, *project, survey, id, package);
    AddConfigurations(*project, survey, id, package);
  }
  *result.mutable_platform() = DescribePlatform(HostPlatform());
  AddProfiles(*project, result);
  *result.mutable_tools() = survey.tools;
  if (survey.detected) *result.mutable_detected() = *survey.detected;
  CABIN_ASSIGN_OR_RETURN(*result.mutable_config(),
                         DescribeConfig(view, project->config));
  CABIN_RETURN_IF_ERROR(AddLockfile(view, *project->workspace, result));
  for (const PreparedPort& port :
       PortsAtHand(view, ProjectOptionsOf(configuration),
                   SourceOverridesOf(configuration.sources()))) {
    *result.add_ports() = DescribePort(port);
  }
  AddPatches(project->graph, result);
  if (!configuration.no_patches()) {
    *result.mutable_source_replacements() =
        DescribeReplacements(project->config);
  }
  return result;
}

}  // namespace cabin
