#include <chrono>
#include <optional>

#include "server/service/excerpt.h"
#include "server/service/ide/editor_planning.h"
#include "server/service/ide/ide.h"
#include "server/service/ide/model.h"
#include "server/service/ide/sent_diagnostics.h"
#include "server/service/ide/workspace_checker.h"
#include "server/service/pipeline/cell_variables.h"
#include "server/service/pipeline/watching.h"

namespace cabin {
namespace {

// Lets whoever waits for the work directory have it between two batches.
constexpr std::chrono::milliseconds kPause(20);

class Subscription {
 public:
  Subscription(Call& call, const v1::Configuration& configuration)
      : call_(call),
        configuration_(configuration),
        checker_(std::in_place, call) {}

  absl::Status Run() {
    const Cancellation& cancellation = *call_.request().cancellation;
    while (!call_.stopping().cancelled()) {
      call_.engine().files.Sync();
      View view = call_.view().Fork();
      const absl::StatusOr<size_t> pending = Advance(view);
      CABIN_RETURN_IF_ERROR(cancellation.Check());
      if (!pending.ok()) view.Report(DiagnosticOf(pending.status()));
      const size_t left = pending.value_or(0);
      if (!catching_up_ || left == 0) Publish(view, left);
      if (left == 0) {
        // Once for each change at most: catching up may itself wear out an
        // engine, and send other subscribers round again.
        catching_up_ = !catching_up_ && LeaveReplacedEngine();
        if (!catching_up_) WaitUntilStale(call_, *view.TakeTrace());
      }
      CABIN_RETURN_IF_ERROR(cancellation.Sleep(kPause));
    }
    return ToStatus(absl::StatusCode::kUnavailable,
                    {.code = "cabin::daemon::stopping",
                     .message = "the daemon is stopping",
                     .help = "start it again, and subscribe again"});
  }

 private:
  // The housekeeper no longer sweeps it, so it would grow with each edit.
  bool LeaveReplacedEngine() {
    if (!call_.MoveToCurrentEngine()) return false;
    checker_.emplace(call_);
    described_ = nullptr;
    return true;
  }

  // Does one batch of work, and says how many actions are left.
  absl::StatusOr<size_t> Advance(View& view) {
    CABIN_RETURN_IF_ERROR(TakeOnCellVariables(call_, configuration_));
    CABIN_ASSIGN_OR_RETURN(const Shared<EditorPlan> described,
                           PlanForQuestions(view, configuration_));
    call_.engine().NoteWorkspace(described->build.graph->root);
    CABIN_ASSIGN_OR_RETURN(const Shared<EditorPlan> plan,
                           PlanForChecks(view, configuration_));
    checker_->SetPlan({plan, &plan->build});

    // The view is left depending on the state after the batch, not before.
    View work = view.Fork();
    std::vector<ActionId> due = checker_->Due(work);
    Announce(described, due.size());
    if (!due.empty()) {
      absl::Status status = checker_->RunBatch(work, std::move(due));
      if (!status.ok()) {
        view.Merge(std::move(work));
        return status;
      }
    }
    return checker_->Due(view).size();
  }

  // Sends a new model, or the news that there is work to do.
  void Announce(const Shared<EditorPlan>& plan, size_t pending) {
    v1::WorkspaceUpdate update;
    if (std::exchange(described_, plan) != plan) {
      v1::WorkspaceModel model = ModelOf(*plan);
      const Digest digest = Digest::Of(model.SerializeAsString());
      if (std::exchange(model_digest_, digest) != digest) {
        *update.mutable_model() = std::move(model);
      }
    }
    update.set_pending(pending);
    if (update.has_model() || (settled_ && pending > 0))
      Send(std::move(update));
  }

  void Publish(View& view, size_t pending) {
    std::vector<v1::Diagnostic> own;
    for (Diagnostic report : view.reports()) {
      if (report.severity == Severity::kDetail) continue;
      AddExcerpt(report);
      own.push_back(ToProto(report));
    }
    std::vector<const v1::Diagnostic*> all = checker_->Problems(view);
    for (const v1::Diagnostic& diagnostic : own) all.push_back(&diagnostic);

    v1::WorkspaceUpdate update;
    size_t bytes = 0;
    for (auto& file : sent_.ChangesTo(std::move(all))) {
      if (bytes > SentDiagnostics::kMostBytes) {
        update.set_pending(pending);
        Send(std::exchange(update, {}));
        bytes = 0;
      }
      bytes += file.ByteSizeLong();
      *update.add_files() = std::move(file);
    }
    update.set_pending(pending);
    update.set_settled(pending == 0);
    if (!update.files().empty() || !update.settled() || !settled_) {
      Send(std::move(update));
    }
  }

  void Send(v1::WorkspaceUpdate update) {
    settled_ = update.settled();
    auto response = std::make_unique<v1::SubscribeResponse>();
    *response->mutable_result() = std::move(update);
    call_.send_paced(std::move(response));
  }

  Call& call_;
  const v1::Configuration& configuration_;
  std::optional<WorkspaceChecker> checker_;  // Always set.
  // The checker has started afresh, and knows less than the client does.
  bool catching_up_ = false;

  // What the client has been told.
  Shared<EditorPlan> described_;
  Digest model_digest_;
  SentDiagnostics sent_;
  bool settled_ = false;
};

}  // namespace

absl::StatusOr<v1::WorkspaceUpdate> AnswerSubscribe(
    Call& call, const v1::SubscribeRequest& request) {
  return Subscription(call, request.configuration()).Run();
}

}  // namespace cabin
