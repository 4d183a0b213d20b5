// Chooses versions for many worlds: the same in all, where that can be done.
#pragma once

#include <span>

#include "absl/status/status.h"
#include "server/packages/universe/world.h"

namespace cabin {

struct ForkRequest {
  Catalog& catalog;
  // What the command itself needs. Supplies the patches, standards and tools
  // too.
  const ResolveRequest& own;
  const Lockfile& preferred;
  ConditionLog& conditions;
  const Cancellation& cancellation;
};

// Gives each world its resolution. Roots that a world cannot have along with
// its others become shortfalls. Fails only if the command's own roots cannot be
// resolved.
absl::Status ResolveWorlds(std::span<World> worlds, const ForkRequest& request);

}  // namespace cabin
