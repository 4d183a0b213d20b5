#include "server/packages/universe/universe.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "common/strings.h"
#include "server/packages/git/git_package.h"
#include "server/packages/universe/entries.h"
#include "server/packages/universe/forks.h"
#include "server/project/envs/cell.h"
#include "server/project/envs/overlay.h"

namespace cabin {
namespace {

constexpr int kMostRounds = 8;

std::string EntriesText(const Lockfile& lockfile) {
  return LockfileText(
      {.format = LockfileFormat::kVersion2, .packages = lockfile.packages});
}

bool HasForks(const Lockfile& lockfile) {
  return std::ranges::adjacent_find(lockfile.packages, {},
                                    &LockedPackage::name) !=
         lockfile.packages.end();
}

// The workspace as some cells see it, or as it is.
struct Variant {
  std::vector<std::string> cells;
  Shared<Workspace> workspace;
  absl::Status fault;  // Why the cells' overlays could not be applied.
};

absl::StatusOr<std::vector<Variant>> VariantsOf(View& view,
                                                Shared<Workspace> base) {
  if (base->cell) {
    CABIN_ASSIGN_OR_RETURN(base, LoadWorkspace(view, base->root->path));
  }
  std::vector<Variant> variants = {{.workspace = base}};
  for (std::vector<std::string>& cells : CellsByDependencies(*base)) {
    const absl::StatusOr<Workspace> seen = WorkspaceInCell(*base, cells[0]);
    variants.push_back({std::move(cells),
                        seen.ok() ? std::make_shared<Workspace>(*seen) : base,
                        seen.status()});
  }
  return variants;
}

bool IsUnlocked(const Shortfall& shortfall, const LockedPackage* entry) {
  if (const auto* source = std::get_if<GitSource>(&shortfall.wanted)) {
    return entry == nullptr || !entry->git || entry->git->source != *source;
  }
  const auto* requirement = std::get_if<VersionReq>(&shortfall.wanted);
  return requirement != nullptr && (entry == nullptr || entry->git ||
                                    !requirement->Spans(entry->version));
}

class UniverseSearch {
 public:
  UniverseSearch(View& view, const UniverseRequest& request,
                 std::vector<Variant> variants)
      : view_(view),
        request_(request),
        cancellation_(*view.request().cancellation),
        variants_(std::move(variants)),
        own_(request.needs) {}

  absl::StatusOr<Universe> Run() {
    for (const LockedPackage& entry : request_.previous.packages) {
      if (entry.when) conditions_.Note(*entry.when);
    }
    // Once more, whenever a round has met a condition that it did not allow
    // for.
    while (true) {
      const size_t known = conditions_.size();
      CABIN_ASSIGN_OR_RETURN(classes_, conditions_.Classes(cancellation_));
      CABIN_RETURN_IF_ERROR(MakeWorlds());
      if (conditions_.size() > known) continue;
      absl::Status outcome =
          ResolveWorlds(worlds_, {request_.catalog, own_, request_.preferred,
                                  conditions_, cancellation_});
      if (conditions_.size() > known) continue;
      CABIN_RETURN_IF_ERROR(outcome);
      return Conclude();
    }
  }

 private:
  const Variant& OwnVariant() const {
    const auto found =
        std::ranges::find_if(variants_, [&](const Variant& each) {
          return std::ranges::count(each.cells, request_.situation.cell) > 0;
        });
    return found == variants_.end() ? variants_.front() : *found;
  }

  absl::Status MakeWorlds() {
    const std::optional<size_t> own_class =
        classes_.ClassOf(*request_.situation.platform);
    worlds_.clear();
    own_.standards = {};
    for (const Variant& variant : variants_) {
      for (size_t index = 0; index < classes_.size(); ++index) {
        World& world = worlds_.emplace_back(
            World{.platform_class = index,
                  .platform = &classes_.ExampleOf(index),
                  .cells = variant.cells,
                  .is_own = index == own_class && &variant == &OwnVariant()});
        world.demands =
            GatherDemands(view_,
                          {*variant.workspace, request_.project.graph,
                           request_.find_git, world.is_own},
                          *world.platform, conditions_);
        if (!variant.fault.ok()) {
          world.demands.shortfalls.push_back(
              {variant.cells[0], {}, variant.fault});
        }
        if (world.is_own) AddUnforeseenRoots(world.demands.roots);
        if (variant.cells.empty()) WeighStandards(world.demands.standards);
        CABIN_RETURN_IF_ERROR(cancellation_.Check());
      }
    }
    return absl::OkStatus();
  }

  // Those of a package inside a port, which only fetching it brings to light.
  void AddUnforeseenRoots(std::vector<Root>& roots) const {
    std::set<std::string> names;
    for (const Root& root : roots) names.insert(root.dependency.name);
    for (const Root& root : own_.roots) {
      if (!names.contains(root.dependency.name)) roots.push_back(root);
    }
  }

  void WeighStandards(const ConsumerStandards& standards) {
    for (const Language language : kLanguages) {
      if (!request_.weighs_standards || !standards[language]) continue;
      own_.standards[language] =
          std::min(*standards[language],
                   own_.standards[language].value_or(*standards[language]));
    }
  }

  absl::StatusOr<Universe> Conclude() {
    Universe universe;
    std::vector<Usage> usages;
    usages.reserve(worlds_.size());
    for (World& world : worlds_) {
      CABIN_RETURN_IF_ERROR(cancellation_.Check());
      usages.push_back(SettleUsage(world));
    }
    Lockfile& lockfile = universe.lockfile;
    CABIN_ASSIGN_OR_RETURN(lockfile.packages,
                           EntriesFor(worlds_, usages, classes_,
                                      request_.previous, cancellation_));
    lockfile.format = std::ranges::any_of(usages, &Usage::has_extra_features)
                          ? LockfileFormat::kVersion2
                          : FormatFor(lockfile.packages);
    for (size_t i = 0; i < worlds_.size(); ++i) {
      CABIN_RETURN_IF_ERROR(cancellation_.Check());
      AddSources(worlds_[i], usages[i], universe);
      AddGaps(worlds_[i], universe);
    }
    return universe;
  }

  // A name can be a git package's or a registry's, but not both in one world.
  Usage SettleUsage(World& world) const {
    const auto usage_now = [&] {
      return UsageIn(world, own_, *variants_.front().workspace,
                     request_.previous);
    };
    Usage usage = usage_now();
    for (const std::string& name : usage.clashes) {
      const Package& package = world.demands.git.at(name).package;
      const GitSource& source = package.git->source;
      world.demands.shortfalls.push_back(
          {name, source, GitAndRegistry(name, source)});
      if (!world.is_own || !request_.project.graph.Find(name)) {
        world.demands.git.erase(name);
      }
    }
    if (!usage.clashes.empty()) usage = usage_now();
    return usage;
  }

  void AddSources(const World& world, const Usage& usage, Universe& universe) {
    for (const ResolvedPackage& package : world.resolution->packages) {
      const auto used = usage.packages.find(package.name());
      if (used != usage.packages.end() && !used->second.git &&
          used->second.version == package.release->version &&
          listed_.insert(package.release).second) {
        universe.releases.push_back(package);
      }
    }
    for (const auto& [name, demand] : world.demands.git) {
      universe.git_packages.push_back(demand.package);
      universe.direct.insert(name);
    }
    for (const Root& root : world.demands.roots) {
      universe.direct.insert(root.dependency.name);
    }
    if (world.is_own) universe.held_back = world.resolution->held_back;
  }

  // Where `name` falls short in the way that it does in `world`.
  std::string WhereItFallsShort(const std::string& name,
                                const World& world) const {
    std::set<size_t> classes;
    for (const World& other : worlds_) {
      if (other.cells.data() == world.cells.data() &&
          std::ranges::count(other.demands.shortfalls, name, &Shortfall::name) >
              0) {
        classes.insert(other.platform_class);
      }
    }
    std::vector<std::string> parts;
    if (const auto when = classes_.ConditionFor(classes); when.ok() && *when) {
      parts.push_back(Cat("`cfg(", (*when)->ToString(), ")`"));
    }
    if (!world.cells.empty()) {
      parts.push_back(Cat("the environment `", world.cells.front(), '`'));
    }
    return Join(parts, " in ");
  }

  // One for each name.
  void AddGaps(const World& world, Universe& universe) const {
    for (const Shortfall& shortfall : world.demands.shortfalls) {
      const std::string& name = shortfall.name;
      auto gap = std::ranges::find(universe.gaps, name, &Gap::name);
      if (gap == universe.gaps.end()) {
        gap = universe.gaps.insert(
            gap, {name, WhereItFallsShort(name, world), shortfall.cause});
      }
      if (IsUnlocked(shortfall,
                     universe.lockfile.Find(name, world.Example()))) {
        gap->is_unlocked = true;
      }
      if (!std::holds_alternative<std::monostate>(shortfall.wanted)) {
        universe.direct.insert(name);
      }
    }
  }

  View& view_;
  const UniverseRequest& request_;
  const Cancellation& cancellation_;
  const std::vector<Variant> variants_;
  ResolveRequest own_;  // With the standards of all members.
  ConditionLog conditions_;
  PlatformClasses classes_;
  std::vector<World> worlds_;
  std::set<const Release*> listed_;
};

}  // namespace

absl::StatusOr<Universe> ResolveUniverse(View& view,
                                         const UniverseRequest& request) {
  CABIN_ASSIGN_OR_RETURN(std::vector<Variant> variants,
                         VariantsOf(view, request.project.workspace));
  CABIN_ASSIGN_OR_RETURN(Universe universe,
                         UniverseSearch(view, request, variants).Run());
  // A search that starts from these forks may find one of them needless. The
  // next command would, and so change a file that has just been written.
  std::string start = EntriesText(request.preferred);
  for (int round = 0; round < kMostRounds && HasForks(universe.lockfile);
       ++round) {
    const std::string reached = EntriesText(universe.lockfile);
    if (std::exchange(start, reached) == reached) break;
    const UniverseRequest again = {request.project,   request.situation,
                                   request.needs,     request.catalog,
                                   request.find_git,  universe.lockfile,
                                   universe.lockfile, request.weighs_standards};
    CABIN_ASSIGN_OR_RETURN(Universe next,
                           UniverseSearch(view, again, variants).Run());
    next.held_back = std::move(universe.held_back);
    universe = std::move(next);
  }
  return universe;
}

LockfileFormat FormatFor(const std::vector<LockedPackage>& entries) {
  const auto needs_more = [](const LockedPackage& entry) {
    return entry.git || entry.when || !entry.envs.empty() ||
           !entry.choices.empty() ||
           !entry.capabilities.value_or(CapabilitySet()).empty();
  };
  return std::ranges::any_of(entries, needs_more) ? LockfileFormat::kVersion2
                                                  : LockfileFormat::kVersion1;
}

}  // namespace cabin
