#include "server/packages/universe/forks.h"

#include <algorithm>
#include <map>
#include <memory>
#include <ranges>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "common/strings.h"
#include "server/packages/lock/lock_rules.h"

namespace cabin {
namespace {

using Versions = std::map<std::string, Version>;
using Worlds = std::vector<World*>;

// Worlds that are resolved as one, and so get the same versions.
struct Group {
  Worlds worlds;
  Shared<Resolution> resolution;
};

using VersionsInUse = std::map<std::string, std::set<Version>>;

VersionsInUse VersionsOf(const std::vector<Group>& groups) {
  VersionsInUse versions;
  for (const Group& group : groups) {
    for (const ResolvedPackage& package : group.resolution->packages) {
      versions[package.name()].insert(package.release->version);
    }
  }
  return versions;
}

size_t CountForks(const std::vector<Group>& groups) {
  size_t forks = 0;
  for (const auto& [name, versions] : VersionsOf(groups)) {
    forks += versions.size() - 1;
  }
  return forks;
}

std::vector<Root> RootsOf(const Worlds& worlds) {
  std::vector<Root> roots;
  std::set<std::string> seen;
  for (const World* world : worlds) {
    for (const Root& root : world->demands.roots) {
      const IndexDependency& entry = root.dependency;
      if (seen.insert(Cat(entry.name, ' ', entry.requirement.ToString(), ' ',
                          entry.default_features, Join(entry.features, " ")))
              .second) {
        roots.push_back(root);
      }
    }
  }
  return roots;
}

using Rivals = decltype(ResolveRequest::fallbacks);

// The versions that the sides of a merge conflict dispute, newest first.
Rivals RivalsIn(const Lockfile& lockfile) {
  Rivals rivals;
  if (!lockfile.conflict) return rivals;
  for (const LockedPackage& entry : std::views::reverse(lockfile.packages)) {
    if (!entry.git && lockfile.conflict->disputed.contains(entry.name)) {
      rivals[entry.name].push_back(entry.version);
    }
  }
  return rivals;
}

class Forking {
 public:
  explicit Forking(const ForkRequest& request)
      : request_(request), rivals_(RivalsIn(request.preferred)) {}

  absl::Status Run(std::span<World> worlds) {
    std::vector<Group> groups;
    for (const Worlds& alike : FirstGroups(worlds)) {
      CABIN_RETURN_IF_ERROR(AddGroups(alike, groups));
    }
    while (DropAFork(groups)) {
    }
    for (const Group& group : groups) {
      for (World* world : group.worlds) world->resolution = group.resolution;
    }
    return request_.cancellation.Check();
  }

 private:
  // Loops then end early, and Run fails.
  bool cancelled() const { return request_.cancellation.cancelled(); }

  // Worlds start apart if the lockfile has them apart, since joining them could
  // move other versions, and if they ask for different pre-releases, which
  // would otherwise spread to those that do not.
  std::vector<Worlds> FirstGroups(std::span<World> worlds) const {
    const Lockfile& lockfile = request_.preferred;
    std::map<std::set<std::string>, Worlds> by_traits;
    for (World& world : worlds) {
      if (cancelled()) break;
      std::set<std::string> traits;
      for (const auto& [name, version] :
           LockedVersions(lockfile, world.Example())) {
        if (lockfile.Named(name).size() == 1) continue;
        traits.insert(Cat(name, '@', version.ToString()));
      }
      for (const Root& root : world.demands.roots) {
        const IndexDependency& entry = root.dependency;
        if (!entry.NamesPreRelease()) continue;
        traits.insert(Cat(entry.name, ' ', entry.requirement.ToString()));
      }
      by_traits[traits].push_back(&world);
    }
    std::vector<Worlds> groups;
    groups.reserve(by_traits.size());
    for (auto& [traits, alike] : by_traits) groups.push_back(std::move(alike));
    return groups;
  }

  // What is locked for these worlds, and else for any other.
  Versions LockedFor(const Worlds& worlds) const {
    Versions versions;
    for (const World* world : worlds) {
      if (cancelled()) break;
      versions.merge(LockedVersions(request_.preferred, world->Example()));
    }
    for (const LockedPackage& newest :
         std::views::reverse(request_.preferred.packages)) {
      if (!newest.git) versions.emplace(newest.name, newest.version);
    }
    return versions;
  }

  absl::StatusOr<Shared<Resolution>> Solve(const Worlds& worlds,
                                           std::vector<Root> roots,
                                           Versions preferred) const {
    ResolveRequest request = {.roots = std::move(roots),
                              .patches = request_.own.patches,
                              .preferred = std::move(preferred),
                              .fallbacks = rivals_,
                              .standards = request_.own.standards,
                              .tools = request_.own.tools,
                              .overrides = worlds[0]->demands.overrides};
    for (const World* world : worlds) {
      std::erase_if(request.overrides, [&](const auto& item) {
        return OverridesFor(world->demands.overrides, item.first) !=
               item.second;
      });
    }
    request.holds = [&](const Cfg& condition) {
      request_.conditions.Note(condition);
      return std::ranges::any_of(worlds, [&](const World* world) {
        return condition.Matches({.platform = world->platform});
      });
    };
    CABIN_ASSIGN_OR_RETURN(
        Resolution resolution,
        Resolve(request_.catalog, request, request_.cancellation));
    return std::make_shared<Resolution>(std::move(resolution));
  }

  absl::StatusOr<Shared<Resolution>> Solve(const Worlds& worlds) const {
    return Solve(worlds, RootsOf(worlds), LockedFor(worlds));
  }

  // One group if it can be, and else each world in the first that can take it.
  absl::Status AddGroups(const Worlds& worlds,
                         std::vector<Group>& groups) const {
    if (const auto together = Solve(worlds); together.ok()) {
      groups.push_back({worlds, *together});
      return absl::OkStatus();
    }
    std::vector<Group> parts;
    for (World* world : worlds) {
      CABIN_ASSIGN_OR_RETURN(Shared<Resolution> alone, SolveOrGiveUp(*world));
      if (std::ranges::none_of(
              parts, [&](Group& part) { return TryToJoin(part, world); })) {
        parts.push_back({{world}, std::move(alone)});
      }
    }
    std::ranges::move(parts, std::back_inserter(groups));
    return absl::OkStatus();
  }

  bool TryToJoin(Group& group, World* world) const {
    if (cancelled()) return false;
    Worlds worlds = group.worlds;
    worlds.push_back(world);
    const absl::StatusOr<Shared<Resolution>> resolution = Solve(worlds);
    if (resolution.ok()) group = {std::move(worlds), *resolution};
    return resolution.ok();
  }

  absl::StatusOr<Shared<Resolution>> SolveOrGiveUp(World& world) const {
    if (auto whole = Solve({&world}); whole.ok()) return whole;
    CABIN_RETURN_IF_ERROR(request_.cancellation.Check());
    const std::vector<Root> own =
        world.is_own ? request_.own.roots : std::vector<Root>();
    CABIN_RETURN_IF_ERROR(Solve({&world}, own, LockedFor({&world})).status());
    std::vector<Root> wanted = std::exchange(world.demands.roots, {});
    std::erase_if(wanted, [&](const Root& root) {
      return GiveUpIfUnlisted(world, root);
    });
    Admit(world, wanted, own);
    std::ranges::copy(own, std::back_inserter(world.demands.roots));
    return Solve({&world});
  }

  // The commonest failure, as with a partial cache, needs no search.
  bool GiveUpIfUnlisted(World& world, const Root& root) const {
    const IndexDependency& entry = root.dependency;
    if (cancelled() ||
        request_.catalog.Find({&entry.name, 1})[0].value_or(nullptr)) {
      return false;
    }
    world.demands.shortfalls.push_back(
        {entry.name, entry.requirement, Solve({&world}, {root}, {}).status()});
    return true;
  }

  // Gives `world` as many of `roots` as it can have beside `own`. Halving finds
  // a few that fail among many in few attempts.
  void Admit(World& world, std::span<const Root> roots,
             const std::vector<Root>& own) const {
    if (cancelled()) return;
    std::vector<Root>& admitted = world.demands.roots;
    std::vector<Root> trial = admitted;
    std::ranges::copy(own, std::back_inserter(trial));
    std::ranges::copy(roots, std::back_inserter(trial));
    absl::Status outcome =
        Solve({&world}, std::move(trial), LockedFor({&world})).status();
    if (outcome.ok()) {
      std::ranges::copy(roots, std::back_inserter(admitted));
    } else if (roots.size() > 1) {
      Admit(world, roots.first(roots.size() / 2), own);
      Admit(world, roots.subspan(roots.size() / 2), own);
    } else {
      const IndexDependency& entry = roots.front().dependency;
      world.demands.shortfalls.push_back(
          {entry.name, entry.requirement, std::move(outcome)});
    }
  }

  // Groups that were resolved apart may differ where they need not. Returns
  // whether one group's version of some package turned out to serve others.
  bool DropAFork(std::vector<Group>& groups) const {
    for (const auto& [name, versions] : VersionsOf(groups)) {
      if (versions.size() == 1) continue;
      for (const Version& version : std::views::reverse(versions)) {
        if (cancelled()) return false;
        std::vector<Group> trial = groups;
        for (Group& group : trial) Prefer(name, version, group);
        if (CountForks(trial) >= CountForks(groups)) continue;
        groups = std::move(trial);
        return true;
      }
    }
    return false;
  }

  void Prefer(const std::string& name, const Version& version,
              Group& group) const {
    Versions preferred;
    for (const ResolvedPackage& package : group.resolution->packages) {
      preferred.emplace(package.name(), package.release->version);
    }
    const auto current = preferred.find(name);
    if (current == preferred.end() || current->second == version) return;
    current->second = version;
    preferred.merge(LockedFor(group.worlds));
    absl::StatusOr<Shared<Resolution>> resolution =
        Solve(group.worlds, RootsOf(group.worlds), std::move(preferred));
    if (resolution.ok()) group.resolution = *std::move(resolution);
  }

  const ForkRequest& request_;
  const Rivals rivals_;
};

}  // namespace

absl::Status ResolveWorlds(std::span<World> worlds,
                           const ForkRequest& request) {
  return Forking(request).Run(worlds);
}

}  // namespace cabin
