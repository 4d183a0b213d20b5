// What a command wants of the selected packages, and which targets that means.
#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/build/plan/target_graph.h"
#include "server/project/project.h"

namespace cabin {

struct Goal {
  enum class Kind {
    kBuild,  // Libraries and executables.
    kCheck,  // The same, but only their syntax.
    kRun,    // One executable.
    kTest,
    kInstall,  // As kBuild, with all that their users need.
    kLint,     // Targets of every kind must be sound; nothing is built.
  };

  Kind kind = Kind::kBuild;
  // Each "TARGET" or "PACKAGE:TARGET". Empty: whichever there are.
  std::vector<std::string> names;
  bool allow_no_tests = false;
  // If any, a test's label must contain one of them.
  std::vector<std::string> filters;
  TargetKind program = TargetKind::kExecutable;  // To run; or kExample.
  // To install: what the prefix holds already, as paths relative to it.
  std::set<std::string> present_files;
};

struct ChosenTargets {
  std::vector<TargetId> targets;  // By package name, and then by their own.
  // Left out by name or because their features are off.
  uint32_t filtered_out = 0;
};

// Whether one of the goal's names is a test or an example of a selected
// package.
bool NamesDevTarget(const PackageGraph& graph, const Goal& goal);

bool HasSelectedTest(const PackageGraph& graph);

absl::StatusOr<ChosenTargets> ChooseTargets(const Project& project,
                                            const TargetGraph& graph,
                                            const Goal& goal);

}  // namespace cabin
