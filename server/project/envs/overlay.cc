#include "server/project/envs/overlay.h"

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "server/project/envs/cell.h"
#include "server/project/workspace/inheritance.h"

namespace cabin {
namespace {

using Key = DependencyEntry::SortKey;

bool Declares(const PackageManifest& package, const Key& key) {
  return std::ranges::count(package.dependencies, key, &Dependency::sort_key) +
             std::ranges::count(package.system_dependencies, key,
                                &SystemDependency::sort_key) >
         0;
}

// Whether `member` gains an entry that it does not declare.
bool Gains(const Workspace& workspace, const PackageManifest& member,
           const Key& key) {
  if (member.name == key.second) return false;
  if (std::ranges::any_of(workspace.members, [&](const auto& other) {
        return Declares(*other, key);
      })) {
    return false;
  }
  return !workspace.root->package || member.path == workspace.root->path;
}

// A path in an env counts from the root manifest, whichever member gets it.
DependencyOverlay FromRoot(DependencyOverlay overlay, const Path& root) {
  auto* package = std::get_if<Dependency>(&overlay.entry);
  if (package == nullptr) return overlay;
  if (auto* local = std::get_if<PathSource>(&package->source)) {
    local->path = root / local->path;
  } else if (auto* port = std::get_if<PortDirectorySource>(&package->source)) {
    port->path = root / port->path;
  }
  return overlay;
}

template <typename Entry>
void Insert(std::vector<Entry>& entries, Entry entry) {
  const auto place =
      std::ranges::upper_bound(entries, entry.sort_key(), {}, &Entry::sort_key);
  entries.insert(place, std::move(entry));
}

void Insert(PackageManifest& package, AnyDependency entry) {
  if (auto* system = std::get_if<SystemDependency>(&entry)) {
    Insert(package.system_dependencies, std::move(*system));
  } else {
    Insert(package.dependencies, std::get<Dependency>(std::move(entry)));
  }
}

// There may be several, under different conditions.
std::vector<AnyDependency> TakeEntries(PackageManifest& package,
                                       const Key& key) {
  std::vector<AnyDependency> taken;
  const auto take_from = [&](auto& entries) {
    const auto has_key = [&](const auto& e) { return e.sort_key() == key; };
    for (const auto& entry : entries) {
      if (has_key(entry)) taken.emplace_back(entry);
    }
    std::erase_if(entries, has_key);
  };
  take_from(package.dependencies);
  take_from(package.system_dependencies);
  return taken;
}

void OverlayDependencies(const Workspace& base, const EnvSettings& settings,
                         PackageManifest& member) {
  for (const auto& [key, written] : settings.dependencies) {
    const DependencyOverlay overlay = member.path == base.root->path
                                          ? written
                                          : FromRoot(written, base.directory);
    for (const AnyDependency& entry : TakeEntries(member, key)) {
      Insert(member, overlay.Over(entry));
    }
    if (Gains(base, member, key)) Insert(member, overlay.entry);
  }
}

void OverlayStandards(const EnvSettings& settings, PackageManifest& member) {
  for (const Language language : kLanguages) {
    const std::optional<CompileStandard>& chosen = settings.standards[language];
    if (!chosen) continue;
    member.standards.compile[language] = chosen;
    for (Target& target : member.targets) {
      auto& own = target.standards.compile[language];
      if (own) own = {chosen->standard, own->source, chosen->where};
    }
  }
}

}  // namespace

absl::StatusOr<Workspace> WorkspaceInCell(const Workspace& base,
                                          std::string_view selector) {
  CABIN_ASSIGN_OR_RETURN(EnvCell cell, FindCell(EnvsOf(base), selector));
  Workspace workspace = base;
  workspace.cell = std::make_shared<const EnvCell>(std::move(cell));
  const EnvSettings& settings = workspace.cell->settings;
  if (settings.dependencies.empty() && !settings.standards.c &&
      !settings.standards.cxx) {
    return workspace;
  }
  for (Shared<PackageManifest>& member : workspace.members) {
    const auto changed = std::make_shared<PackageManifest>(*member);
    OverlayDependencies(base, settings, *changed);
    OverlayStandards(settings, *changed);
    // An overlay may say `workspace = true`.
    CABIN_ASSIGN_OR_RETURN(
        member,
        AdoptPackage({.path = changed->path, .package = changed}, *base.root));
  }
  return workspace;
}

FeatureRequest WithCellFeatures(const Workspace& workspace,
                                FeatureRequest request) {
  if (workspace.cell) {
    request.features =
        AppendFeatures(workspace.cell->settings.features, request.features);
  }
  return request;
}

}  // namespace cabin
