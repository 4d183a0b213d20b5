#pragma once

#include <optional>

#include "server/packages/supply/locking.h"

namespace cabin {

// What one call of ResolveAndLock starts from.
struct LockJob {
  const Project& project;
  const ProjectOptions& options;
  const LockOptions& lock;
  Situation situation;
  ResolveRequest needs;  // Of the command itself.
  bool weighs_standards = true;
  // A fault here counts only once a registry package is needed.
  absl::StatusOr<std::optional<ChosenIndex>> index;
  Path path;
  Redirections redirections;
  Shared<Lockfile> existing;  // Null if there is no file.
  Lockfile previous;          // That, without what is patched now.
};

}  // namespace cabin
