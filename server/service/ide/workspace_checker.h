#pragma once

#include <optional>
#include <vector>

#include "server/service/ide/findings.h"

namespace cabin {

// Keeps a finding for every check of a plan, and for all that the checks need.
// It works in short batches, so that a file that was just saved never waits for
// the rest of a large workspace.
class WorkspaceChecker {
 public:
  explicit WorkspaceChecker(Call& call) : call_(call) {}

  // Findings of the plan before stay until they are replaced.
  void SetPlan(const Shared<BuildPlan>& plan);

  // The actions whose findings are missing or out of date, the most urgent
  // first. Makes `view` depend on all that could add to them.
  std::vector<ActionId> Due(View& view);

  // Runs the first few of `due`.
  absl::Status RunBatch(View& view, std::vector<ActionId> due);

  // Leaves out those in files that have changed since. The pointers last until
  // the next call of any other method.
  std::vector<const v1::Diagnostic*> Problems(View& view) const;

 private:
  enum class Urgency { kPrerequisite, kEdited, kHadProblems, kStale, kNew };

  struct Entry {
    std::optional<Finding> finding;
    Digest source;  // When it was last run, or first seen.
  };

  Urgency UrgencyOf(View& view, ActionId id) const;
  bool LacksSource(View& view, ActionId id) const;
  Digest SourceOf(View& view, ActionId id) const;

  Call& call_;
  Shared<BuildPlan> plan_;
  std::vector<bool> needed_;
  std::vector<Entry> entries_;  // By action.
  size_t batch_rounds_ = 1;     // How many times a batch fills every slot.
};

}  // namespace cabin
