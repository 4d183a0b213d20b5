#pragma once

#include <span>
#include <string>

#include "server/packages/lock/lockfile.h"
#include "server/packages/universe/demands.h"

namespace cabin {

// Situations that have the same dependencies: one class of platforms, in cells
// with the same overlays. No build is in two worlds, so each may have versions
// of its own.
struct World {
  size_t platform_class = 0;
  const Platform* platform = nullptr;  // An example of the class.
  // None for the world of all cells that overlay no dependency.
  std::span<const std::string> cells;
  bool is_own = false;  // The command itself runs in it.
  Demands demands;
  // May hold packages that only other worlds need.
  Shared<Resolution> resolution;

  Situation Example() const {
    return {platform, cells.empty() ? "" : cells.front()};
  }
};

}  // namespace cabin
