// Runs checks through the executor, and keeps what a build only prints.
#pragma once

#include <map>
#include <vector>

#include "absl/functional/function_ref.h"
#include "server/build/plan/build_plan.h"
#include "server/service/call.h"

namespace cabin {

// What one action had to say.
struct Finding {
  struct Problem {
    v1::Diagnostic diagnostic;
    // The file that it is in, if any, and what that held then.
    File file = nullptr;
    Digest content;
  };

  std::vector<Problem> problems;
  bool failed = false;
  // That of the action's record: while it is the same, so are the problems.
  Digest seal;
  // The finding holds as long as this does. Null if it may be out of date.
  Shared<Trace> trace;
};

using Findings = std::map<ActionId, Finding>;

// Brings the goals of `plan` up to date, going on after failures. There is a
// finding for each, unless something that it needs failed, and for whatever
// else had to run. `earlier` gives an action's last finding, or null.
absl::StatusOr<Findings> Examine(
    Call& call, View& view, const Shared<BuildPlan>& plan,
    absl::FunctionRef<const Finding*(ActionId)> earlier);

}  // namespace cabin
