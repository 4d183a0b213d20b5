#include "server/service/pipeline/building.h"

#include "common/env_matrix.h"
#include "common/strings.h"
#include "server/build/execute/exports.h"
#include "server/build/execute/warm_up.h"
#include "server/build/export/database_link.h"
#include "server/build/ninja/run_ninja.h"
#include "server/build/plan/layout.h"
#include "server/build/remote_cache/remote_cache.h"
#include "server/build/timings/timings_page.h"
#include "server/runtime/files/file_io.h"
#include "server/service/pipeline/build_events.h"
#include "server/service/pipeline/build_remarks.h"
#include "server/service/pipeline/caching.h"
#include "server/service/pipeline/claiming.h"
#include "server/service/pipeline/handover.h"
#include "server/service/pipeline/object_gate.h"
#include "server/service/pipeline/planning.h"
#include "server/service/pipeline/watching.h"

namespace cabin {
namespace {

constexpr uint32_t kManyRestored = 100;

// One Build call, from its plan to its result.
class Building {
 public:
  Building(Call& call, const v1::BuildRequest& request, v1::BuildResult& result)
      : call_(call),
        request_(request),
        result_(result),
        events_(call, request) {}

  absl::Status Run() {
    CABIN_ASSIGN_OR_RETURN(const Shared<BuildPlan> plan,
                           PlanBuild(call_.view(), request_));
    call_.FlushReports();
    CABIN_RETURN_IF_ERROR(RemarkOnBuild(call_, request_, *plan));
    call_.engine().NoteWorkspace(plan->graph->root);
    result_.set_workspace_root(plan->graph->root);
    *result_.mutable_profile() = ToProto(plan->profile);
    if (request_.check_reproducibility()) return CheckReproducibility(*plan);

    CABIN_ASSIGN_OR_RETURN(const uint64_t cache_limit,
                           CacheLimitOf(call_.request()));
    absl::Status built = ClaimAndBuild(plan);
    if (result_.actions_run() + result_.actions_restored() > 0) {
      TrimCache(call_.engine(), cache_limit);
    }
    if (built.ok() && result_.actions_failed() == 0) Conclude(*plan);
    return built;
  }

 private:
  std::optional<uint32_t> Jobs(const BuildPlan& plan) const {
    return request_.jobs() > 0 ? request_.jobs() : plan.jobs;
  }

  absl::Status ClaimAndBuild(const Shared<BuildPlan>& plan) {
    CABIN_ASSIGN_OR_RETURN(const auto claim,
                           ClaimDirectory(call_, plan->graph->work_directory));
    LinkToDatabaseIn(plan->graph->work_directory);
    CABIN_RETURN_IF_ERROR(BuildInPlace(plan, claim));
    if (result_.actions_failed() > 0) return absl::OkStatus();
    return HandOver(*plan, call_.request().umask, result_);
  }

  absl::Status BuildInPlace(const Shared<BuildPlan>& plan,
                            const DirectoryClaims::Claim& claim) {
    const Path& directory = plan->graph->work_directory;
    const auto update_exports = [&](NinjaFile ninja_file) {
      return UpdateExports(call_.view(), plan, claim.ledger(), ninja_file);
    };
    if (!request_.has_ninja()) {
      CABIN_RETURN_IF_ERROR(
          WarmUpDuring(call_.view(), *plan, claim.ledger(),
                       [&] { return update_exports(NinjaFile::kOptional); }));
      absl::Status ran = RunActions(plan, claim.ledger(), !request_.no_cache());
      if (!ran.ok() || result_.actions_run() + result_.actions_restored() > 0) {
        CABIN_RETURN_IF_ERROR(ForgetNinjaHistory(directory));
      }
      if (ran.ok() && request_.timings()) return WriteTimings(*plan);
      return ran;
    }
    CABIN_RETURN_IF_ERROR(update_exports(NinjaFile::kRequired));
    if (plan->goals.empty()) return absl::OkStatus();
    std::vector<std::string> arguments(request_.ninja().arguments().begin(),
                                       request_.ninja().arguments().end());
    if (request_.keep_going()) arguments.insert(arguments.begin(), "-k0");
    absl::Status ran =
        RunNinja(call_.view(),
                 {.work_directory = directory,
                  .jobs = Jobs(*plan),
                  .verbose = request_.ninja().verbose() || call_.verbose(),
                  .arguments = std::move(arguments)},
                 [&](OutputStream stream, std::string_view text) {
                   EmitToolOutput(call_, stream, text);
                 });
    ObjectGate gate(call_.view(), *plan, claim.ledger(), call_.engine().cache);
    ran.Update(gate.AfterNinja());
    for (const Diagnostic& warning : gate.warnings())
      call_.view().Report(warning);
    return ran;
  }

  absl::Status RunActions(const Shared<BuildPlan>& plan, Ledger& ledger,
                          bool use_cache) {
    Engine& engine = call_.engine();
    std::unique_ptr<RemoteCache> remote;
    if (use_cache) {
      CABIN_ASSIGN_OR_RETURN(remote,
                             RemoteCache::Open(call_.view(), plan->graph->root,
                                               engine.cache, engine.uploader));
    }
    ObjectGate gate(call_.view(), *plan, ledger, engine.cache);
    const absl::StatusOr<ActionCounts> counts =
        Execute(call_.view(), plan,
                {.jobs = Jobs(*plan),
                 .use_cache = use_cache,
                 .explain = request_.explain(),
                 .keep_going = request_.keep_going(),
                 .debug_paths = request_.check_reproducibility()
                                    ? DebugPaths::kEmptySlots
                                    : DebugPaths::kSlots,
                 .remote_cache = remote.get(),
                 .link_gate = &gate},
                ledger, engine.cache, engine.pool, events_);
    if (auto warning = remote ? remote->TakeWarning() : std::nullopt)
      call_.Report(*std::move(warning));
    CABIN_RETURN_IF_ERROR(counts.status());
    // Another daemon may be the next to claim the directory. But storing many
    // records is slow beside restoring, and the cache can stand in for them.
    if (counts->restored < kManyRestored) engine.database.Flush();
    result_.set_actions_run(result_.actions_run() + counts->ran);
    result_.set_actions_restored(counts->restored);
    result_.set_actions_failed(counts->failed);
    return absl::OkStatus();
  }

  absl::Status WriteTimings(const BuildPlan& plan) {
    CABIN_ASSIGN_OR_RETURN(
        const Path page,
        WriteTimingsPage(call_.view(), plan, events_.timeline(),
                         call_.engine().cache));
    result_.set_timings_page(page);
    return absl::OkStatus();
  }

  // The digest of each output, by its name in the work directory.
  absl::StatusOr<std::map<std::string, Digest>> BuildFromScratch(
      const Path& build_directory) {
    v1::BuildRequest request = request_;
    request.mutable_configuration()->set_build_directory(build_directory);
    // A caching wrapper would answer the second build from the first.
    request.mutable_configuration()->mutable_tools()->set_compiler_wrapper(
        "none");
    CABIN_ASSIGN_OR_RETURN(const Shared<BuildPlan> plan,
                           PlanBuild(call_.view(), request));
    const ActionGraph& graph = *plan->graph;
    CABIN_ASSIGN_OR_RETURN(const auto claim,
                           ClaimDirectory(call_, graph.work_directory));
    CABIN_RETURN_IF_ERROR(RemoveTree(PackagesDirectory(graph.work_directory)));
    call_.engine().files.Sync();
    CABIN_RETURN_IF_ERROR(
        RunActions(plan, claim.ledger(), /*use_cache=*/false));

    std::map<std::string, Digest> outputs;
    const std::vector<bool> needed = NeededActions(*plan);
    View view = call_.view().Fork();
    for (size_t index = 0; index < needed.size(); ++index) {
      const Action& action = graph.actions[index];
      // A precompiled header is an image of the compiler's memory.
      if (!needed[index] ||
          graph.recipe(action).kind == ActionKind::kPrecompile)
        continue;
      const std::string& output = action.output;
      outputs.emplace(ShortenedPath(output, graph.work_directory.native()),
                      view.Content(view.Find(output)));
    }
    return outputs;
  }

  absl::Status CheckReproducibility(const BuildPlan& plan) {
    // No profile's name starts with a dot.
    const Path scratch = plan.build_directory / ".repro";
    CABIN_ASSIGN_OR_RETURN(const auto claim, ClaimDirectory(call_, scratch));
    CABIN_ASSIGN_OR_RETURN(const auto first,
                           BuildFromScratch(scratch / "first"));
    if (result_.actions_failed() > 0) return absl::OkStatus();
    // So that a time of day in an output is sure to differ.
    CABIN_RETURN_IF_ERROR(
        call_.request().cancellation->Sleep(std::chrono::seconds(1)));
    CABIN_ASSIGN_OR_RETURN(auto second, BuildFromScratch(scratch / "second"));
    if (result_.actions_failed() > 0) return absl::OkStatus();
    for (const auto& [name, digest] : first) {
      if (second[name] != digest) result_.add_differing_outputs(name);
    }
    if (result_.differing_outputs().empty()) {
      result_.set_success(true);
      return RemoveTree(scratch);
    }
    return FailedPrecondition(
        {.code = "cabin::build::not_reproducible",
         .message = Cat("two builds from scratch differ in ",
                        Counted(result_.differing_outputs().size(), "output"),
                        ":\n  ", Join(result_.differing_outputs(), "\n  ")),
         .help = Cat("compare them under `", scratch,
                     "`; the usual cause is __DATE__ or __TIME__, which "
                     "SOURCE_DATE_EPOCH pins")});
  }

  void Conclude(const BuildPlan& plan) {
    for (const Artifact& artifact : plan.artifacts)
      events_.OnArtifact(artifact);
    result_.set_tests_filtered_out(plan.tests_filtered_out);
    result_.set_success(true);
  }

  Call& call_;
  const v1::BuildRequest& request_;
  v1::BuildResult& result_;
  BuildEvents events_;
};

}  // namespace

absl::StatusOr<v1::BuildResult> AnswerBuild(Call& call,
                                            const v1::BuildRequest& request) {
  const auto start = std::chrono::steady_clock::now();
  if ((request.watch() || request.timings()) &&
      (request.has_ninja() || request.check_reproducibility())) {
    return InvalidInput(
        {.code = "cabin::build::error",
         .message =
             Cat("only an ordinary build by Cabin's own executor can be ",
                 request.watch() ? "watched" : "timed"),
         .help = "drop `--check-repro` and the Ninja backend (also chosen by "
                 "CABIN_BACKEND and CABIN_NINJA_ARGS)"});
  }
  v1::BuildResult result;
  if (request.configuration().has_env()) {
    result.set_env(NonEmptyVariable(call.request().environment, kEnvVariable)
                       .value_or(request.configuration().env()));
  }
  const absl::Status status = Building(call, request, result).Run();
  CABIN_RETURN_IF_ERROR(call.request().cancellation->Check());
  call.FlushReports();
  if (!status.ok()) call.Report(DiagnosticOf(status));
  result.set_seconds(
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start)
          .count());
  if (request.watch()) call.after_result = [&call] { WaitForChange(call); };
  return result;
}

}  // namespace cabin
