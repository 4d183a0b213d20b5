// Turns targets into actions, whatever a command's goal may be.
#pragma once

#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "server/build/graph/action_graph.h"
#include "server/build/plan/build_setup.h"

namespace cabin {

// Whether the selected packages' sources get check actions too.
enum class CheckActions { kOmit, kInclude };

struct TargetActions {
  // A fault of the target's own. A target with a faulty dependency has none,
  // and has no actions either.
  absl::Status status;
  bool planned = false;
  std::vector<ActionId> steps;
  // Each in the order of the target's `sources`, and then of the generated.
  std::vector<ActionId> compiles;
  std::vector<ActionId> checks;
  std::optional<ActionId> output;  // The archive or the link.
};

struct PlannedActions {
  ActionGraph graph;
  std::vector<TargetActions> targets;  // Indexed by TargetId.
};

// Plans every member's targets whose features are on, and all that they need.
PlannedActions PlanActions(const BuildSetup& setup, CheckActions checks);

// Adds the compiles of the tests and examples that only `with_dev`, the same
// project with its dev-dependencies, can plan, so that editors know their flags
// after any command. Nothing in `graph` comes to depend on them.
void AddDevCompiles(const BuildSetup& with_dev, ActionGraph& graph);

}  // namespace cabin
