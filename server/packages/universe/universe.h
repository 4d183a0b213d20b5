// Works out the one lockfile that serves every member, feature, test, platform
// and environment cell.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/packages/lock/lockfile.h"
#include "server/packages/universe/demands.h"
#include "server/project/project.h"

namespace cabin {

struct UniverseRequest {
  // The command's own. They bear on the result only if not everything can be
  // resolved: what the command needs then comes first.
  const Project& project;
  const Situation& situation;
  const ResolveRequest& needs;

  Catalog& catalog;
  const GitFinder& find_git;
  const Lockfile& previous;
  const Lockfile& preferred;  // The part of it that should not move.
  bool weighs_standards = true;
};

// A dependency that could not be resolved. It keeps what entries it had.
struct Gap {
  std::string name;
  std::string where;  // For messages. Empty for everywhere.
  absl::Status cause;
  // It is a registry or git package, and no entry serves it.
  bool is_unlocked = false;
};

struct Universe {
  // Without redirections, and with no capabilities that `previous` lacks.
  Lockfile lockfile;
  // The sources of its entries, other than those kept for gaps.
  std::vector<ResolvedPackage> releases;
  std::vector<Package> git_packages;
  std::vector<HeldBack> held_back;  // In the command's own situation.
  // The registry and git packages that a manifest names.
  std::set<std::string> direct;
  std::vector<Gap> gaps;
};

// Fails if what the command itself needs cannot be resolved.
absl::StatusOr<Universe> ResolveUniverse(View& view,
                                         const UniverseRequest& request);

// The oldest format that holds all that matters of the entries. Their features
// alone do not tell.
LockfileFormat FormatFor(const std::vector<LockedPackage>& entries);

}  // namespace cabin
