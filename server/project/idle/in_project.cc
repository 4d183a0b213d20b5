#include "server/project/idle/in_project.h"

#include <algorithm>
#include <set>

#include "common/strings.h"
#include "common/suggest.h"
#include "server/project/envs/cell.h"
#include "server/project/idle/idle_warning.h"
#include "server/project/manifest/parse.h"

namespace cabin {
namespace {

std::string HelpForMissingDirectory(View& view, const Path& base,
                                    std::string_view written) {
  if (written.starts_with('~') || written.find_first_of("$*") != kNone) {
    return "a manifest expands no `~`, variable or pattern here; write the "
           "path from its own directory";
  }
  const Path path(written);
  std::vector<std::string> others;
  for (const std::string& name : view.List(base / path.parent_path())) {
    others.push_back(path.parent_path() / name);
  }
  return DidYouMean(
      written, others,
      "create it, or remove the item; paths start at the manifest's directory");
}

void ReportReview(View& view, const Project& project,
                  const Manifest& manifest) {
  const ManifestReview& review = manifest.review;
  for (const Diagnostic& warning : review.warnings) view.Report(warning);

  const Path base = manifest.path.parent_path();
  for (const auto& [directory, where] : review.include_dirs) {
    if (view.Kind(base / directory) == FileKind::kDirectory) continue;
    view.Report(IdleWarning(Cat("the include directory `", directory, "` ",
                                view.Kind(base / directory) == FileKind::kAbsent
                                    ? "does not exist"
                                    : "is not a directory"),
                            where,
                            HelpForMissingDirectory(view, base, directory)));
  }
  for (const auto& [name, where] : review.overlaid_profiles) {
    const std::vector<std::string> names =
        ProfileNames(project.root_settings().profiles);
    if (std::ranges::count(names, name) > 0) continue;
    view.Report(IdleWarning(
        Cat("this table has no effect, since there is no profile `", name, '`'),
        where, ListChoices("profiles", name, names)));
  }
}

// Nothing in [workspace] reaches a member that does not ask for it.
void WarnOfUninherited(View& view, const Project& project) {
  const WorkspaceTable& shared = *project.workspace->root->workspace;
  auto dependencies = shared.dependencies;
  StandardDeclarations standards = shared.standards;
  const auto note = [](const auto& own, auto& offered) {
    if (own && own->source == StandardSource::kWorkspace) offered.reset();
  };
  for (const Package& package : project.graph.packages) {
    const PackageManifest& manifest = *package.manifest;
    for (const Language language : kLanguages) {
      note(manifest.standards.compile[language], standards.compile[language]);
      note(manifest.standards.interface[language],
           standards.interface[language]);
    }
    for (const Dependency& entry : manifest.dependencies)
      dependencies.erase({entry.kind, entry.name});
  }
  const auto warn = [&](std::string_view key, const Location& where,
                        std::string_view table) {
    view.Report(IdleWarning(
        Cat("no member inherits `", key, "` from the workspace"), where,
        Cat("write `", TomlKey(key), " = { workspace = true }` in a member's [",
            table, ']')));
  };
  for (const Language language : kLanguages) {
    if (const auto& idle = standards.compile[language])
      warn(StandardKey(language), idle->where, "package");
    if (const auto& idle = standards.interface[language])
      warn(InterfaceStandardKey(language), idle->where, "package");
  }
  // An environment's overlay may be what inherits one.
  if (dependencies.empty() || !CellsByDependencies(*project.workspace).empty())
    return;
  for (const auto& [key, requirement] : dependencies) {
    warn(key.second, shared.where, DependencyTableName(key.first));
  }
}

}  // namespace

void WarnOfIdleSettings(View& view, const Project& project) {
  const Manifest& root = *project.workspace->root;
  ReportReview(view, project, root);
  if (root.workspace) WarnOfUninherited(view, project);
  for (const PackageId id : project.graph.selected) {
    const Path& path = project.graph.packages[id].manifest->path;
    if (path == root.path) continue;
    if (const auto manifest = ReadManifest(view, path); manifest.ok()) {
      ReportReview(view, project, **manifest);
    }
  }
}

void WarnOfIdlePatches(View& view, const Project& project) {
  const PackageGraph& graph = project.graph;
  if (graph.patches.empty()) return;
  std::set<std::string_view> replaceable;
  for (const Package& package : graph.packages) {
    for (const Dependency& entry : package.manifest->dependencies) {
      if (entry.kind == DependencyKind::kDev &&
          package.origin != Package::Origin::kMember)
        continue;
      if (!graph.Find(entry.name)) return;
      if (std::holds_alternative<RegistrySource>(entry.source) ||
          std::holds_alternative<GitSource>(entry.source)) {
        replaceable.insert(entry.name);
      }
    }
  }
  if (!CellsByDependencies(*project.workspace).empty()) return;
  for (const auto& [name, patch] : graph.patches) {
    // The user's own config file serves many projects.
    if (replaceable.contains(name) ||
        patch.provenance == Provenance::kUserConfig ||
        patch.provenance == Provenance::kExplicitConfig)
      continue;
    view.Report(
        IdleWarning(Cat("the patch for `", name, "` is not used"), patch.where,
                    Cat("a patch replaces a registry or git dependency; add `",
                        name, "` to [dependencies], or remove the patch")));
  }
}

}  // namespace cabin
