// Which packages one world uses, and how.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "server/packages/universe/world.h"

namespace cabin {

struct Usage {
  // By name. They have no `when` or `envs`, and `dependencies` may name
  // packages that are not used.
  std::map<std::string, LockedPackage> packages;
  // Git packages whose name a registry package has too. That one is left out.
  std::vector<std::string> clashes;
  // Whether some package has features beyond its default ones.
  bool has_extra_features = false;
};

// `own` supplies the patches. What the world's shortfalls lead to is taken over
// from `previous`, and so is what has been learnt of a release.
Usage UsageIn(const World& world, const ResolveRequest& own,
              const Workspace& workspace, const Lockfile& previous);

// Adds the features and choices of `from` to those of `to`.
void MergeFeatures(const LockedPackage& from, LockedPackage& to);

}  // namespace cabin
