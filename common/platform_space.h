// Reasoning about `cfg` conditions for every platform at once.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/cfg.h"
#include "common/platform.h"

namespace cabin {

// Stands for every platform there could be, by one for each combination of the
// values that some conditions test. It never depends on the host.
class PlatformSpace {
 public:
  // Indexed like platforms().
  using Subset = std::vector<bool>;

  // Nothing if the conditions test so many values that the combinations are too
  // many to go through.
  static std::optional<PlatformSpace> For(std::span<const Cfg> conditions);

  const std::vector<Platform>& platforms() const { return platforms_; }

  // A short condition for `subset`, which is neither empty nor everything.
  // Without the enclosing "cfg(...)".
  std::string Describe(const Subset& subset) const;

 private:
  std::vector<Platform> platforms_;
};

// Whether it is certain that no platform meets two of `conditions`, of which an
// absent one always holds.
bool AreDisjoint(std::span<const std::optional<Cfg>> conditions);

}  // namespace cabin
