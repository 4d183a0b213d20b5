#include "server/project/project.h"

#include "common/shell_words.h"
#include "common/strings.h"
#include "server/project/config/settings.h"
#include "server/project/envs/cell.h"
#include "server/project/envs/overlay.h"
#include "server/project/idle/in_project.h"
#include "server/project/standards/effective.h"
#include "server/project/workspace/discovery.h"

namespace cabin {
namespace {

absl::Status NotSupplied(const Package& dependent, const Dependency& entry) {
  return FailedPrecondition(
      {.code = "cabin::workspace::missing_package",
       .message = Cat("`", dependent.name(), "` needs `", entry.name,
                      "`, but no version that fits was resolved"),
       .where = entry.where,
       .help = dependent.is_third_party()
                   ? "its index entry does not match its manifest: use another "
                     "version, or replace it under [patch]"
                   : "if only a registry package leads here, through a patch, "
                     "make the patched package a dependency of your own"});
}

absl::Status CheckSourcesAvailable(const Project& project) {
  for (const PackageId id : project.graph.SelectedClosure()) {
    for (const Dependency* entry :
         project.graph.packages[id].remote_dependencies) {
      if (project.Needs(id, *entry)) {
        return NotSupplied(project.graph.packages[id], *entry);
      }
    }
  }
  return absl::OkStatus();
}

// Inside a workspace every command is about its members, which would surprise
// someone standing in another package.
void WarnIfOutsideMembers(View& view, const Workspace& workspace) {
  const Path start = view.WorkingDirectory();
  for (Path directory = view.RealPath(start).value_or(start);
       directory != workspace.directory && directory.has_relative_path();
       directory = directory.parent_path()) {
    const std::optional<Path> manifest = OwnManifestIn(view, directory);
    if (!manifest) continue;
    if (*manifest != workspace.root->path &&
        std::ranges::none_of(workspace.members, [&](const auto& member) {
          return member->path == *manifest;
        })) {
      view.Report(
          {.severity = Severity::kWarning,
           .code = "cabin::workspace::not_a_member",
           .message =
               Cat("the package in `", directory,
                   "` is not a member of the workspace in `",
                   workspace.directory, "`, which this command works on"),
           .help = Cat("add it to `members` there, or pass `--manifest-path ",
                       ShellQuote((directory / kManifestName)
                                      .lexically_relative(
                                          view.request().working_directory)
                                      .native()),
                       '`')});
    }
    return;
  }
}

Located<std::string> ProfileNameOf(const Project& project,
                                   const ProjectOptions& options) {
  const Shared<EnvCell>& cell = project.workspace->cell;
  if (!options.profile && cell && cell->settings.profile) {
    return *cell->settings.profile;
  }
  return ChooseProfileName(project.config, options.profile);
}

absl::StatusOr<Project> ReadProject(View& view, const Path& root_manifest,
                                    const ProjectOptions& options) {
  Project project;
  CABIN_ASSIGN_OR_RETURN(project.workspace, LoadWorkspace(view, root_manifest));
  if (options.env) {
    CABIN_ASSIGN_OR_RETURN(Workspace overlaid,
                           WorkspaceInCell(*project.workspace, *options.env));
    project.workspace = std::make_shared<const Workspace>(std::move(overlaid));
  }
  const Workspace& workspace = *project.workspace;
  CABIN_ASSIGN_OR_RETURN(project.config, LoadConfig(view, *workspace.root));
  CABIN_ASSIGN_OR_RETURN(project.profile,
                         ResolveProfile(project.root_settings().profiles,
                                        ProfileNameOf(project, options)));
  CABIN_ASSIGN_OR_RETURN(
      project.build_directory,
      ChooseBuildDirectory(view, project.config, workspace.directory,
                           options.build_directory));
  if (workspace.cell) {
    project.build_directory = workspace.cell->Above(project.build_directory);
  }

  CABIN_ASSIGN_OR_RETURN(project,
                         WithRemotePackages(view, project, options, {}));
  WarnOfIdleSettings(view, project);
  return project;
}

absl::StatusOr<Project> SupplyProject(View& view,
                                      const ProjectOptions& options) {
  ProjectOptions unsupplied = options;
  unsupplied.supplier = nullptr;
  CABIN_ASSIGN_OR_RETURN(const Shared<Project> local,
                         LoadProject(view, unsupplied));
  return options.supplier->Complete(view, options, *local);
}

}  // namespace

Path Project::OutputDirectory() const {
  return workspace->cell ? build_directory / workspace->cell->Directory()
                         : build_directory;
}

std::string ProjectOptions::MemoKey() const {
  // Lengths and counts keep one field from running into the next.
  std::string key;
  const auto add = [&](const std::optional<std::string>& text) {
    if (text) Append(key, text->size(), ':', *text);
    key += ';';
  };
  add(selection.manifest_path);
  add(profile);
  add(build_directory);
  add(env);
  for (const auto* list : {&selection.packages, &selection.excluded_packages,
                           &features.features}) {
    Append(key, list->size(), '*');
    for (const std::string& item : *list) add(item);
  }
  Append(key, static_cast<int>(selection.scope), features.all_features,
         features.no_default_features, features.every_option, no_patches,
         static_cast<int>(dev_dependencies));
  Append(key, platform->Target(), '-', platform->env, '-', platform->abi, ';');
  if (supplier) Append(key, static_cast<int>(effort), supplier->MemoKey());
  key += ';';
  return key;
}

absl::StatusOr<Shared<Project>> LoadProject(View& view,
                                            const ProjectOptions& options) {
  // Found first, so that callers in any of its directories share the project.
  CABIN_ASSIGN_OR_RETURN(
      const Path root_manifest,
      FindRootManifest(view, options.selection.manifest_path));
  absl::StatusOr<Shared<Project>> project = view.Memoize<Project>(
      Cat(options.MemoKey(), root_manifest), [&](View& view) {
        return options.supplier ? SupplyProject(view, options)
                                : ReadProject(view, root_manifest, options);
      });
  if (project.ok() && options.selection.manifest_path.empty()) {
    WarnIfOutsideMembers(view, *(*project)->workspace);
  }
  return project;
}

absl::StatusOr<Project> WithRemotePackages(View& view, const Project& project,
                                           const ProjectOptions& options,
                                           const RemotePackages& remote) {
  Project result = {.workspace = project.workspace,
                    .config = project.config,
                    .profile = project.profile,
                    .build_directory = project.build_directory};
  const Workspace& workspace = *project.workspace;
  CABIN_ASSIGN_OR_RETURN(const auto selected,
                         SelectMembers(workspace, options.selection));
  CABIN_ASSIGN_OR_RETURN(
      result.graph,
      LoadPackageGraph(view, workspace, selected,
                       options.no_patches
                           ? Patches()
                           : MergePatches(workspace, project.config),
                       options.dev_dependencies, remote, *options.platform));
  CABIN_ASSIGN_OR_RETURN(
      result.features,
      ResolveFeatures(result.graph,
                      WithCellFeatures(workspace, options.features)));
  result.sources_available = CheckSourcesAvailable(result);
  WarnOfIdlePatches(view, result);

  for (const Package& package : result.graph.packages) {
    if (package.is_third_party()) continue;
    for (Diagnostic& warning : InterfaceContradictions(*package.manifest)) {
      view.Report(std::move(warning));
    }
  }
  return result;
}

}  // namespace cabin
