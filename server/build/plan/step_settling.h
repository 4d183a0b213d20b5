#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "server/build/plan/build_setup.h"
#include "server/build/plan/step_node.h"

namespace cabin {

// Makes one node for each step that is asked for.
class StepSettler {
 public:
  StepSettler(View& view, const BuildSetup& setup)
      : view_(view), setup_(setup) {}

  // The package must have such a step. A fault is recorded in the node.
  Shared<StepNode> Settle(PackageId package, const std::string& name);

 private:
  absl::Status Complete(StepNode& node);
  absl::Status AddEarlierSteps(StepNode& node);
  void AddMentionedFiles(StepNode& node);

  View& view_;
  const BuildSetup& setup_;
  std::vector<bool> own_;  // By PackageId, once there is a step.
  // Null while a node is being made.
  std::map<std::pair<PackageId, std::string>, Shared<StepNode>> nodes_;
  size_t depth_ = 0;
};

// Says that an item of a package's `sources` or `inputs` is of no use.
void WarnOfIdlePattern(View& view, const Package& package,
                       const Located<std::string>& pattern);

}  // namespace cabin
