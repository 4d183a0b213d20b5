// What `cabin install` puts under a prefix. None of it names the prefix.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/build/install/installed_file.h"
#include "server/build/plan/action_planner.h"

namespace cabin {

struct Installation {
  std::vector<InstalledFile> files;  // By destination.
  std::vector<ActionId> goals;       // What makes them.
};

// The programs among `chosen` with their shared libraries, and the libraries
// among them with all that their users need. Every target that they reach must
// be planned. Fails if two different files have one destination.
//
// A package's descriptions also cover those of its other libraries that are
// among `present_files`, which are relative to the prefix.
absl::StatusOr<Installation> PlanInstallation(
    View& view, const BuildSetup& setup, const PlannedActions& actions,
    const std::vector<TargetId>& chosen,
    const std::set<std::string>& present_files);

}  // namespace cabin
