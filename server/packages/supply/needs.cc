#include "server/packages/supply/needs.h"

#include <algorithm>

#include "common/strings.h"
#include "server/project/features/overrides.h"

namespace cabin {
namespace {

// Adds what the `enabled` features of `package` ask of `dependency`.
void AddForwardedFeatures(const PackageManifest& package,
                          const FeatureSet& enabled,
                          IndexDependency& dependency) {
  for (const auto& [feature, entries] : package.features) {
    if (!enabled.contains(feature)) continue;
    for (const FeatureEntry& entry : entries) {
      if (entry.kind == FeatureEntry::Kind::kDependencyFeature &&
          entry.dependency == dependency.name) {
        dependency.features.push_back(entry.feature);
      }
    }
  }
}

void AddRoots(const Project& project, PackageId id, std::vector<Root>& roots) {
  const Package& package = project.graph.packages[id];
  for (const Dependency* entry : package.remote_dependencies) {
    std::optional<IndexDependency> dependency = AsIndexDependency(*entry);
    if (!dependency || !project.Needs(id, *entry)) continue;
    AddForwardedFeatures(*package.manifest, project.features[id].features,
                         *dependency);
    roots.push_back({*std::move(dependency), package.name(), entry->where});
  }
}

// As if `patch` were the only version that had been published.
Shared<IndexEntry> AsIndexEntry(const PackageManifest& patch) {
  Release release = {.version = patch.version, .features = patch.features};
  for (const Dependency& entry : patch.dependencies) {
    if (entry.kind != DependencyKind::kNormal) continue;
    if (std::optional<IndexDependency> dependency = AsIndexDependency(entry)) {
      release.dependencies.push_back(*std::move(dependency));
    }
  }
  return std::make_shared<IndexEntry>(IndexEntry{
      .name = patch.name, .origin = patch.path, .releases = {release}});
}

bool WillBeCompiled(const Package& package, const FeatureSet& features,
                    const Target& target) {
  if (!MissingFeatures(target, features).empty()) return false;
  if (IsDevOnly(target.kind)) return package.dev_dependencies_active;
  return target.kind == TargetKind::kLibrary ||
         (target.kind == TargetKind::kExecutable && package.selected);
}

ConsumerStandards OldestStandards(const Project& project) {
  ConsumerStandards oldest;
  for (const PackageId id : project.graph.SelectedClosure()) {
    const Package& package = project.graph.packages[id];
    if (package.is_third_party()) continue;
    LowerStandards(package, project.features[id].features, oldest);
  }
  return oldest;
}

std::vector<IndexDependency> PreReleaseEntries(const PackageGraph& graph) {
  std::vector<IndexDependency> entries;
  for (const Package& package : graph.packages) {
    for (const Dependency& entry : package.manifest->dependencies) {
      std::optional<IndexDependency> dependency = AsIndexDependency(entry);
      if (dependency && dependency->NamesPreRelease()) {
        entries.push_back(*std::move(dependency));
      }
    }
  }
  return entries;
}

void AddTo(Hasher& hasher, const IndexDependency& dependency) {
  hasher.Add(dependency.name)
      .Add(dependency.requirement.ToString())
      .AddAll(dependency.features)
      .Add(Cat(dependency.default_features, dependency.optional,
               dependency.condition ? dependency.condition->ToString() : ""));
}

void AddTo(Hasher& hasher, const Release& release) {
  hasher.Add(release.version.ToString()).AddNumber(release.dependencies.size());
  for (const IndexDependency& each : release.dependencies) AddTo(hasher, each);
  hasher.AddNumber(release.features.size());
  for (const auto& [feature, entries] : release.features) {
    hasher.Add(feature).AddNumber(entries.size());
    for (const FeatureEntry& entry : entries) hasher.Add(entry.ToString());
  }
}

}  // namespace

std::optional<IndexDependency> AsIndexDependency(const Dependency& entry) {
  const auto* registry = std::get_if<RegistrySource>(&entry.source);
  if (registry == nullptr) return std::nullopt;
  return IndexDependency{.name = entry.name,
                         .requirement = registry->requirement,
                         .features = entry.features,
                         .default_features = entry.default_features,
                         .optional = entry.optional,
                         .condition = entry.condition};
}

void LowerStandards(const Package& package, const FeatureSet& features,
                    ConsumerStandards& oldest) {
  for (const Target& target : package.manifest->targets) {
    if (!WillBeCompiled(package, features, target)) continue;
    for (const Language language : kLanguages) {
      if (!target.has_sources[language]) continue;
      const Standard own =
          EffectiveStandard(*package.manifest, target, language).standard;
      oldest[language] = std::min(own, oldest[language].value_or(own));
    }
  }
}

ProjectOptions ForEverything(ProjectOptions options) {
  options.selection = {.manifest_path = options.selection.manifest_path,
                       .scope = Selection::Scope::kWorkspace};
  options.features = {.all_features = true, .every_option = true};
  options.dev_dependencies = DevDependencies::kActive;
  return options;
}

std::vector<PackageId> PackagesInPlay(const PackageGraph& graph) {
  std::vector<PackageId> starts = graph.selected;
  for (const auto& [name, patch] : graph.patches) {
    starts.push_back(*graph.Find(name));
  }
  return graph.ClosureOf(starts);
}

ResolveRequest NeedsOf(const Project& project, const Platform& platform) {
  const PackageGraph& graph = project.graph;
  ResolveRequest request = {.standards = OldestStandards(project),
                            .overrides = CommonChoices(graph),
                            .other_entries = PreReleaseEntries(graph),
                            .holds = [&platform](const Cfg& condition) {
                              return condition.Matches({.platform = &platform});
                            }};
  for (const PackageId id : PackagesInPlay(graph)) {
    AddRoots(project, id, request.roots);
  }
  for (const auto& [name, patch] : graph.patches) {
    request.patches[name] =
        AsIndexEntry(*graph.packages[*graph.Find(name)].manifest);
  }
  return request;
}

Redirections RedirectionsOf(const Project& project,
                            const ProjectOptions& options) {
  Redirections redirections;
  if (options.no_patches) return redirections;
  const PackageGraph& graph = project.graph;
  for (const auto& [name, patch] : graph.patches) {
    redirections.patches[name] = {
        .version = graph.packages[*graph.Find(name)].manifest->version,
        .provenance = std::string(ProvenanceLabel(patch.provenance)),
        .path = patch.value.written};
  }
  for (const auto& [original, entry] : project.config.source_replacements) {
    redirections.replacements[original] = {
        .replacement = entry.value,
        .provenance = std::string(ProvenanceLabel(entry.provenance))};
  }
  return redirections;
}

Digest Fingerprint(const ResolveRequest& request, const Platform& platform) {
  Hasher hasher;
  hasher.Add(platform.Target()).Add(platform.env).Add(platform.abi);
  hasher.AddNumber(request.overrides.size());
  for (const auto& [name, choices] : request.overrides)
    hasher.Add(name).AddAll(choices);
  hasher.AddNumber(request.other_entries.size());
  for (const IndexDependency& each : request.other_entries) AddTo(hasher, each);
  hasher.AddNumber(request.roots.size());
  for (const Root& root : request.roots) AddTo(hasher, root.dependency);
  hasher.AddNumber(request.patches.size());
  for (const auto& [name, patch] : request.patches) {
    AddTo(hasher.Add(name), patch->releases.front());
  }
  for (const auto& [name, version] : request.preferred) {
    hasher.Add(name).Add(version.ToString());
  }
  return hasher.Finish();
}

}  // namespace cabin
