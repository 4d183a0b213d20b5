#include "server/service/ide/findings.h"

#include "server/build/execute/executor.h"
#include "server/service/ide/editor_planning.h"
#include "server/service/pipeline/caching.h"
#include "server/service/pipeline/claiming.h"
#include "server/service/pipeline/object_gate.h"
#include "server/service/pipeline/problems.h"

namespace cabin {
namespace {

// A new login changes some variables, and so the name of the directory.
constexpr std::chrono::days kUnusedDirectoryLife(7);

struct ReportCollector final : BuildObserver {
  void OnPackageStarted(const GraphPackage& /*package*/) override {}
  void OnProgress(uint32_t /*finished*/, uint32_t /*total*/,
                  const GraphPackage& /*latest*/) override {}
  void OnActionFinished(const ActionGraph& graph, const Action& action,
                        const ActionReport& report) override {
    reports.emplace(static_cast<ActionId>(&action - graph.actions.data()),
                    report);
  }

  std::map<ActionId, ActionReport> reports;
};

// One call of Examine, while it has the work directory.
class Examination {
 public:
  Examination(View& view, const ActionGraph& graph, Ledger& ledger)
      : view_(view),
        graph_(graph),
        ledger_(ledger),
        checkout_(graph),
        recipes_(view, graph, checkout_),
        start_(view.files().Now()) {}

  // An action that is up to date says nothing. Without its record it is
  // restored from the cache, which has its messages.
  void Prepare(ActionId goal, const Finding* earlier) {
    OutputRecord& record = ledger_.RecordOf(graph_.action(goal).output);
    if (earlier != nullptr && !earlier->failed &&
        earlier->seal == record.seal) {
      return;
    }
    record.seal = Digest();
    record.trace = nullptr;
  }

  Finding FromReport(ActionId id, const ActionReport& report) {
    const Action& action = graph_.action(id);
    Finding finding{.failed = report.outcome == Outcome::kFailed,
                    .seal = ledger_.RecordOf(action.output).seal};
    for (v1::Diagnostic& diagnostic : ProblemsOf(graph_, action, report)) {
      Finding::Problem problem{.diagnostic = std::move(diagnostic)};
      if (const std::string& path = problem.diagnostic.location().file();
          path.starts_with('/')) {
        problem.file = view_.Find(path);
        problem.content = view_.Fork().Content(problem.file);
      }
      finding.problems.push_back(std::move(problem));
    }
    finding.trace = TraceOf(action, finding, *report.trace);
    // The files that its messages name were read only after it had failed.
    if (finding.failed && ReadsSources(graph_.recipe(action).kind) &&
        !finding.trace->UnchangedSince(view_.files(), start_)) {
      finding.trace = nullptr;
    }
    return finding;
  }

  // For an action that did not have to run.
  std::optional<Finding> Renew(ActionId id, const Finding* earlier) {
    const Action& action = graph_.action(id);
    const OutputRecord& record = ledger_.RecordOf(action.output);
    if (earlier == nullptr || record.trace == nullptr) return std::nullopt;
    Finding finding = *earlier;
    finding.trace = TraceOf(action, finding, *record.trace);
    return finding;
  }

 private:
  Shared<Trace> TraceOf(const Action& action, const Finding& finding,
                        Trace of_action) {
    // Someone else's check of the same file rewrites the stamp.
    if (graph_.recipe(action).kind == ActionKind::kCheck) {
      File stamp = view_.Find(action.output);
      std::erase_if(of_action.files,
                    [&](const FileUse& use) { return use.file == stamp; });
    }
    View view = view_.Fork();
    view.Use(std::make_shared<const Trace>(std::move(of_action)));
    if (const auto recipe = recipes_.Get(action.recipe); recipe.ok()) {
      view.Use(recipe->trace);
    }
    for (const ActionId need : action.dependencies) {
      if (finding.failed) view.Content(view.Find(graph_.action(need).output));
    }
    for (const Finding::Problem& problem : finding.problems) {
      if (problem.file != nullptr) view.Content(problem.file);
    }
    return view.TakeTrace();
  }

  View& view_;
  const ActionGraph& graph_;
  Ledger& ledger_;
  const Checkout checkout_;
  RecipeBook recipes_;
  const FileTable::Moment start_;
};

}  // namespace

absl::StatusOr<Findings> Examine(
    Call& call, View& view, const Shared<BuildPlan>& plan,
    absl::FunctionRef<const Finding*(ActionId)> earlier) {
  Engine& engine = call.engine();
  CABIN_ASSIGN_OR_RETURN(const uint64_t cache_limit,
                         CacheLimitOf(call.request()));
  CABIN_ASSIGN_OR_RETURN(const auto claim,
                         ClaimDirectory(call, plan->graph->work_directory));
  DirectoryClaims::RemoveOlderSiblings(
      plan->graph->work_directory, kCheckDirectoryPrefix, kUnusedDirectoryLife);
  Examination examination(view, *plan->graph, claim.ledger());
  for (const ActionId goal : plan->goals) {
    examination.Prepare(goal, earlier(goal));
  }
  ReportCollector collector;
  ObjectGate gate(view, *plan, claim.ledger(), engine.cache);
  // Without the remote cache: half-typed code is of no use to anyone else.
  CABIN_RETURN_IF_ERROR(
      Execute(view, plan,
              {.jobs = plan->jobs, .keep_going = true, .link_gate = &gate},
              claim.ledger(), engine.cache, engine.pool, collector)
          .status());
  TrimCache(engine, cache_limit);

  Findings findings;
  for (const auto& [id, report] : collector.reports) {
    findings.emplace(id, examination.FromReport(id, report));
  }
  for (const ActionId goal : plan->goals) {
    if (findings.contains(goal)) continue;
    if (auto finding = examination.Renew(goal, earlier(goal))) {
      findings.emplace(goal, *std::move(finding));
    }
  }
  return findings;
}

}  // namespace cabin
