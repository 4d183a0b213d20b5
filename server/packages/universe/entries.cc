#include "server/packages/universe/entries.h"

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <tuple>
#include <utility>

namespace cabin {
namespace {

using Classes = std::set<size_t>;
using Cells = std::set<std::string>;

// One version or commit of a package, and the worlds that use it.
struct Placement {
  LockedPackage package;
  std::vector<const World*> worlds;
};

// One entry to be.
struct Block {
  const Placement* placement = nullptr;
  Classes classes;
  Cells cells;  // Empty: every cell that has no block of its own.
};

void Place(const LockedPackage& package, const World& world,
           std::vector<Placement>& placements) {
  auto same = std::ranges::find_if(placements, [&](const Placement& each) {
    return each.package.IsSameRelease(package);
  });
  if (same == placements.end()) same = placements.insert(same, {package});
  MergeFeatures(package, same->package);
  same->worlds.push_back(&world);
}

// May take in worlds that do not use it.
Block OneBlockFor(const Placement& placement) {
  Block block = {.placement = &placement};
  bool is_general = false;
  for (const World* world : placement.worlds) {
    block.classes.insert(world->platform_class);
    block.cells.insert(world->cells.begin(), world->cells.end());
    is_general = is_general || world->cells.empty();
  }
  if (is_general) block.cells.clear();
  return block;
}

void AddExactBlocks(const Placement& placement, std::vector<Block>& blocks) {
  Classes general;
  std::map<std::string, Classes> by_cell;
  for (const World* world : placement.worlds) {
    if (world->cells.empty()) general.insert(world->platform_class);
    for (const std::string& cell : world->cells) {
      by_cell[cell].insert(world->platform_class);
    }
  }
  if (!general.empty()) blocks.push_back({&placement, general});
  std::map<Classes, Cells> alike;
  for (const auto& [cell, classes] : by_cell) {
    if (!std::ranges::includes(general, classes)) alike[classes].insert(cell);
  }
  for (const auto& [classes, cells] : alike) {
    blocks.push_back({&placement, classes, cells});
  }
}

// Whether `blocks` leave `world` no doubt, and do not mislead it.
bool Serve(const std::vector<Block>& blocks, const World& world) {
  std::vector<const Placement*> general;
  std::vector<const Placement*> special;
  const Placement* used = nullptr;
  for (const Block& block : blocks) {
    if (std::ranges::count(block.placement->worlds, &world) > 0) {
      used = block.placement;
    }
    if (!block.classes.contains(world.platform_class)) continue;
    if (block.cells.empty()) general.push_back(block.placement);
    if (block.cells.contains(world.Example().cell)) {
      special.push_back(block.placement);
    }
  }
  if (general.size() > 1 || special.size() > 1) return false;
  return used == nullptr ||
         used == (special.empty() ? general : special).front();
}

std::vector<Block> BlocksFor(const std::vector<Placement>& placements,
                             std::span<const World> worlds) {
  std::vector<Block> blocks;
  std::ranges::transform(placements, std::back_inserter(blocks), OneBlockFor);
  if (blocks.size() == 1 || std::ranges::all_of(worlds, [&](const World& w) {
        return Serve(blocks, w);
      })) {
    return blocks;
  }
  blocks.clear();
  for (const Placement& each : placements) AddExactBlocks(each, blocks);
  return blocks;
}

absl::StatusOr<LockedPackage> EntryFor(const Block& block,
                                       const PlatformClasses& classes,
                                       const Lockfile& previous) {
  LockedPackage entry = block.placement->package;
  std::vector<Cfg> wordings;
  for (const LockedPackage& before : previous.Named(entry.name)) {
    if (before.when) wordings.push_back(*before.when);
  }
  CABIN_ASSIGN_OR_RETURN(entry.when,
                         classes.ConditionFor(block.classes, wordings));
  entry.envs = {block.cells.begin(), block.cells.end()};
  return entry;
}

}  // namespace

absl::StatusOr<std::vector<LockedPackage>> EntriesFor(
    std::span<const World> worlds, std::span<const Usage> usages,
    const PlatformClasses& classes, const Lockfile& previous,
    const Cancellation& cancellation) {
  std::map<std::string, std::vector<Placement>> by_name;
  for (size_t i = 0; i < worlds.size(); ++i) {
    CABIN_RETURN_IF_ERROR(cancellation.Check());
    for (const auto& [name, package] : usages[i].packages) {
      Place(package, worlds[i], by_name[name]);
    }
  }
  std::vector<LockedPackage> entries;
  for (const auto& [name, placements] : by_name) {
    for (const Block& block : BlocksFor(placements, worlds)) {
      CABIN_RETURN_IF_ERROR(cancellation.Check());
      CABIN_ASSIGN_OR_RETURN(entries.emplace_back(),
                             EntryFor(block, classes, previous));
    }
  }
  for (LockedPackage& entry : entries) {
    std::vector<std::string>& names = entry.dependencies;
    std::erase_if(names, [&](const std::string& name) {
      return !by_name.contains(name);
    });
    names.erase(std::unique(names.begin(), names.end()), names.end());
  }
  std::ranges::sort(entries, {}, [](const LockedPackage& entry) {
    return std::tie(entry.name, entry.version, entry.git, entry.envs);
  });
  return entries;
}

}  // namespace cabin
