#include "server/packages/universe/usage.h"

#include <algorithm>
#include <set>
#include <utility>
#include <vector>

#include "common/strings.h"

namespace cabin {
namespace {

// Follows a world's roots through the versions that were chosen for it.
class ReleaseWalk {
 public:
  struct Use {
    const Release* release;
    FeatureUse features;
  };

  ReleaseWalk(const World& world, const ResolveRequest& own) : world_(world) {
    for (const ResolvedPackage& package : world.resolution->packages) {
      releases_.emplace(package.name(), package.release);
    }
    for (const auto& [name, patch] : own.patches) {
      releases_.emplace(name, &patch->releases.front());
    }
  }

  std::map<std::string, Use> Run(const Workspace& workspace) && {
    for (const Root& root : world_.demands.roots) {
      FeatureAsk ask = {root.dependency.features,
                        workspace.FindMember(root.dependent) != nullptr};
      if (root.dependency.default_features) {
        ask.features.emplace_back(kDefaultFeature);
      }
      Ask(root.dependency.name, std::move(ask));
    }
    while (!pending_.empty()) {
      for (const Use* use : std::exchange(pending_, {})) Follow(*use);
    }
    return std::move(uses_);
  }

 private:
  void Ask(const std::string& name, FeatureAsk ask) {
    const auto release = releases_.find(name);
    if (release == releases_.end()) return;
    const auto [use, is_new] = uses_.try_emplace(
        name, Use{release->second,
                  FeatureUse(release->second->features,
                             OverridesFor(world_.demands.overrides, name))});
    if (use->second.features.Add(std::move(ask)) || is_new) {
      pending_.push_back(&use->second);
    }
  }

  void Follow(const Use& use) {
    for (const IndexDependency& entry : use.release->dependencies) {
      if (entry.condition &&
          !entry.condition->Matches({.platform = world_.platform})) {
        continue;
      }
      for (std::vector<std::string>& features : use.features.AsksOf(entry)) {
        Ask(entry.name, {std::move(features)});
      }
    }
  }

  const World& world_;
  std::map<std::string, const Release*> releases_;
  std::map<std::string, Use> uses_;
  std::vector<const Use*> pending_;
};

LockedPackage EntryFor(const std::string& name, const Release& release) {
  LockedPackage entry = {
      .name = name, .version = release.version, .checksum = release.checksum};
  for (const IndexDependency& dependency : release.dependencies) {
    entry.dependencies.push_back(dependency.name);
  }
  return entry;
}

LockedPackage EntryFor(const Package& package) {
  LockedPackage entry = {.name = package.name(),
                         .version = package.manifest->version,
                         .git = package.git,
                         .checksum = package.checksum};
  for (const Dependency& dependency : package.manifest->dependencies) {
    if (dependency.kind == DependencyKind::kDev) continue;
    entry.dependencies.push_back(dependency.name);
  }
  return entry;
}

void Add(LockedPackage entry, const FeatureUse& features,
         const Lockfile& previous, Usage& usage) {
  entry.features = features.NamedFeatures();
  entry.choices = features.Choices();
  if (features.ExceedsDefaults()) usage.has_extra_features = true;
  if (const LockedPackage* before = previous.FindRelease(entry)) {
    // A promise outlasts an index that no longer repeats it.
    if (entry.checksum.empty()) entry.checksum = before->checksum;
    if (Lowercase(entry.checksum) == Lowercase(before->checksum)) {
      entry.capabilities = before->capabilities;
    }
  }
  const std::string name = entry.name;
  usage.packages.emplace(name, std::move(entry));
}

void KeepForShortfalls(const World& world, const Lockfile& previous,
                       Usage& usage) {
  std::vector<std::string> wanted;
  for (const Shortfall& shortfall : world.demands.shortfalls) {
    wanted.push_back(shortfall.name);
    if (!std::holds_alternative<std::monostate>(shortfall.wanted)) continue;
    for (const LockedPackage& any : previous.packages)
      wanted.push_back(any.name);
  }
  std::set<const LockedPackage*> kept;
  while (!wanted.empty()) {
    const LockedPackage* entry = previous.Find(wanted.back(), world.Example());
    wanted.pop_back();
    if (entry == nullptr || !kept.insert(entry).second) continue;
    std::ranges::copy(entry->dependencies, std::back_inserter(wanted));
    LockedPackage& used =
        usage.packages.emplace(entry->name, *entry).first->second;
    used.when.reset();
    used.envs.clear();
    if (used.IsSameRelease(*entry)) MergeFeatures(*entry, used);
    // Whether they are the default ones cannot be told any more.
    if (!entry->features.empty()) usage.has_extra_features = true;
  }
}

std::vector<std::string> Union(const std::vector<std::string>& first,
                               const std::vector<std::string>& second) {
  std::vector<std::string> both;
  std::ranges::set_union(first, second, std::back_inserter(both));
  return both;
}

}  // namespace

Usage UsageIn(const World& world, const ResolveRequest& own,
              const Workspace& workspace, const Lockfile& previous) {
  Usage usage;
  for (const auto& [name, demand] : world.demands.git) {
    Add(EntryFor(demand.package), demand.features, previous, usage);
  }
  for (const auto& [name, use] : ReleaseWalk(world, own).Run(workspace)) {
    if (own.patches.contains(name)) continue;
    if (usage.packages.contains(name)) usage.clashes.push_back(name);
    Add(EntryFor(name, *use.release), use.features, previous, usage);
  }
  KeepForShortfalls(world, previous, usage);
  return usage;
}

void MergeFeatures(const LockedPackage& from, LockedPackage& to) {
  to.features = Union(from.features, to.features);
  to.choices = Union(from.choices, to.choices);
}

}  // namespace cabin
