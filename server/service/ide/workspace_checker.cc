#include "server/service/ide/workspace_checker.h"

#include <algorithm>
#include <chrono>

#include "absl/container/flat_hash_map.h"

namespace cabin {
namespace {

using Clock = std::chrono::steady_clock;

// Batches grow while they take less than this, and otherwise shrink.
constexpr std::chrono::milliseconds kBatchTime(500);

}  // namespace

void WorkspaceChecker::SetPlan(const Shared<BuildPlan>& plan) {
  if (plan == plan_) return;
  absl::flat_hash_map<std::string_view, Entry> before;
  for (size_t index = 0; index < entries_.size(); ++index) {
    if (entries_[index].finding) entries_[index].finding->trace = nullptr;
    before.emplace(plan_->graph->actions[index].output,
                   std::move(entries_[index]));
  }
  needed_ = NeededActions(*plan);
  entries_.assign(needed_.size(), {});
  for (size_t index = 0; index < entries_.size(); ++index) {
    const auto found = before.find(plan->graph->actions[index].output);
    if (needed_[index] && found != before.end()) {
      entries_[index] = std::move(found->second);
    }
  }
  plan_ = plan;
}

std::vector<ActionId> WorkspaceChecker::Due(View& view) {
  const ActionGraph& graph = *plan_->graph;
  std::vector<std::pair<Urgency, ActionId>> ranked;
  std::vector<bool> broken(entries_.size());
  for (size_t index = 0; index < entries_.size(); ++index) {
    if (!needed_[index]) continue;
    const auto id = static_cast<ActionId>(index);
    Entry& entry = entries_[index];
    std::optional<Finding>& finding = entry.finding;
    broken[index] = std::ranges::any_of(
        graph.action(id).dependencies,
        [&](ActionId need) { return broken[IndexOf(need)]; });
    if (finding && finding->trace && view.IsCurrent(*finding->trace)) {
      view.Use(finding->trace);
      if (finding->failed) broken[index] = true;
    } else if (broken[index] || LacksSource(view, id)) {
      // What stands in its way is reported instead.
      finding.reset();
    } else {
      if (entry.source == Digest()) entry.source = SourceOf(view, id);
      ranked.emplace_back(UrgencyOf(view, id), id);
    }
  }
  std::ranges::sort(ranked);
  std::vector<ActionId> due;
  due.reserve(ranked.size());
  for (const auto& [urgency, id] : ranked) due.push_back(id);
  // The answer about a file that was just saved waits for no others.
  if (!ranked.empty() && ranked.front().first == Urgency::kEdited) {
    batch_rounds_ = 1;
  }
  return due;
}

absl::Status WorkspaceChecker::RunBatch(View& view, std::vector<ActionId> due) {
  const size_t size =
      batch_rounds_ * plan_->jobs.value_or(call_.engine().pool.slots());
  const bool is_full = due.size() >= size;
  if (is_full) due.resize(size);
  for (const ActionId id : due)
    entries_[IndexOf(id)].source = SourceOf(view, id);
  BuildPlan batch = *plan_;
  batch.goals = std::move(due);

  const Clock::time_point start = Clock::now();
  CABIN_ASSIGN_OR_RETURN(
      Findings findings,
      Examine(call_, view, std::make_shared<const BuildPlan>(std::move(batch)),
              [&](ActionId id) {
                const auto& finding = entries_[IndexOf(id)].finding;
                return finding ? &*finding : nullptr;
              }));
  for (auto& [id, finding] : findings) {
    entries_[IndexOf(id)].finding = std::move(finding);
  }
  if (Clock::now() - start > kBatchTime) {
    batch_rounds_ = (batch_rounds_ + 1) / 2;
  } else if (is_full) {
    batch_rounds_ *= 2;
  }
  return absl::OkStatus();
}

std::vector<const v1::Diagnostic*> WorkspaceChecker::Problems(
    View& view) const {
  std::vector<const v1::Diagnostic*> problems;
  for (const Entry& entry : entries_) {
    if (!entry.finding) continue;
    for (const Finding::Problem& problem : entry.finding->problems) {
      if (problem.file == nullptr ||
          view.Content(problem.file) == problem.content) {
        problems.push_back(&problem.diagnostic);
      }
    }
  }
  return problems;
}

WorkspaceChecker::Urgency WorkspaceChecker::UrgencyOf(View& view,
                                                      ActionId id) const {
  const ActionGraph& graph = *plan_->graph;
  if (graph.recipe(graph.action(id)).kind != ActionKind::kCheck) {
    return Urgency::kPrerequisite;
  }
  const Entry& entry = entries_[IndexOf(id)];
  if (entry.source != SourceOf(view, id)) return Urgency::kEdited;
  if (!entry.finding) return Urgency::kNew;
  return entry.finding->problems.empty() ? Urgency::kStale
                                         : Urgency::kHadProblems;
}

// Unless it needs something, which might make the source.
bool WorkspaceChecker::LacksSource(View& view, ActionId id) const {
  const Action& action = plan_->graph->action(id);
  return ReadsSources(plan_->graph->recipe(action).kind) &&
         action.dependencies.empty() &&
         view.Kind(view.Find(action.inputs.front())) != FileKind::kFile;
}

Digest WorkspaceChecker::SourceOf(View& view, ActionId id) const {
  const ActionGraph& graph = *plan_->graph;
  const Action& action = graph.action(id);
  if (!ReadsSources(graph.recipe(action).kind)) return {};
  return view.Content(view.Find(action.inputs.front()));
}

}  // namespace cabin
