#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "server/build/plan/build_setup.h"
#include "server/build/plan/step_node.h"

namespace cabin {

// What `name` means as the `tool` of a step, or in a {tool:NAME}. One with a
// slash is a path from the package, and "package:target" is a target. A bare
// name is an executable of the same package, or the one of a dependency that is
// named like the dependency, or else a program on PATH.
absl::StatusOr<StepProgram> FindStepProgram(View& view, const BuildSetup& setup,
                                            const StepNode& node,
                                            const Located<std::string>& name);

}  // namespace cabin
