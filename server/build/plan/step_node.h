#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "server/build/graph/step_recipe.h"
#include "server/build/plan/target_graph.h"
#include "server/project/manifest/step.h"

namespace cabin {

// A program that a step runs.
struct StepProgram {
  Path path;
  TargetReference reference;
  std::optional<TargetId> target;  // Absent unless this build makes it.
};

// One step of one package, with its files and programs found.
struct StepNode {
  PackageId package = 0;
  const Step* step = nullptr;
  std::string label;  // "package:step"
  // If this is an error, the rest is incomplete.
  absl::Status status;

  StepRecipe recipe;
  std::vector<StepProgram> programs;      // Its `tool` first.
  std::vector<Shared<StepNode>> earlier;  // Those whose {out} it reads.
  std::vector<std::string> files;         // Its inputs that no action makes.
};

// The targets whose outputs must be there for the step's programs to start.
std::vector<TargetId> TargetsRunBy(const TargetGraph& targets,
                                   const StepNode& node);

// A fault in a step that a command needs.
absl::Status StepError(std::string_view name, std::string message,
                       Location where, std::string help);

}  // namespace cabin
