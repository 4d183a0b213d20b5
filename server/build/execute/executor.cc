#include "server/build/execute/executor.h"

#include <algorithm>
#include <condition_variable>
#include <queue>
#include <thread>

#include "common/ownership.h"
#include "server/build/execute/distcc.h"
#include "server/build/plan/layout.h"
#include "server/build/remote_cache/remote_cache.h"
#include "server/runtime/catch_exceptions.h"

namespace cabin {
namespace {

constexpr uint32_t kMostThreads = 512;
// Threads beyond the jobs, which ask a remote cache while the tools run.
constexpr uint32_t kLookUpThreads = 16;

// For an action that has never run. Only the order matters.
uint64_t GuessMilliseconds(const BuildScope& scope, const Action& action) {
  constexpr uint64_t kStartUp = 20;
  constexpr uint64_t kSourceBytesPerMillisecond = 100;
  if (!ReadsSources(scope.graph.recipe(action).kind)) return kStartUp;
  FileTable& files = scope.view.files();
  return kStartUp + files.LastKnownSize(files.Find(action.inputs.front())) /
                        kSourceBytesPerMillisecond;
}

class Build {
 public:
  Build(const BuildScope& scope, View& view, BuildObserver& observer,
        LinkGate* link_gate)
      : scope_(scope),
        view_(view),
        observer_(observer),
        link_gate_(link_gate),
        task_of_action_(scope.graph.actions.size(), kNoTask),
        package_started_(scope.graph.packages.size()) {}

  // Makes a task of each needed action that may be out of date.
  absl::Status Survey(const BuildPlan& plan) {
    const std::vector<bool> needed = NeededActions(plan);
    const std::vector<OutputRecord*>& records =
        scope_.ledger.RecordsOf(plan.graph);
    const ActionGraph& graph = scope_.graph;
    std::vector<Shared<RecipeFacts>> recipes(graph.recipes.size());
    for (size_t index = 0; index < graph.actions.size(); ++index) {
      if (!needed[index]) continue;
      CABIN_RETURN_IF_ERROR(view_.request().cancellation->Check());
      const Action& action = graph.actions[index];
      Task task{.action = &action, .record = records[index]};
      for (const ActionId dependency : action.dependencies) {
        const uint32_t earlier = task_of_action_[IndexOf(dependency)];
        if (earlier == kNoTask) continue;
        tasks_[earlier].dependents.push_back(tasks_.size());
        ++task.unfinished_dependencies;
      }
      // Not before its turn: a step may be about to fill an include directory.
      Shared<RecipeFacts>& recipe = recipes[IndexOf(action.recipe)];
      if (recipe == nullptr && task.unfinished_dependencies == 0) {
        CABIN_ASSIGN_OR_RETURN(const RecipeBook::Entry entry,
                               scope_.recipes.Get(action.recipe));
        recipe = entry.facts;
      }
      if (task.unfinished_dependencies == 0 &&
          IsUpToDate(scope_, action, *recipe, *task.record)) {
        view_.Use(task.record->trace);
      } else {
        task_of_action_[index] = tasks_.size();
        tasks_.push_back(std::move(task));
      }
    }
    return absl::OkStatus();
  }

  absl::StatusOr<ActionCounts> Run(std::optional<uint32_t> jobs) {
    if (tasks_.empty()) return counts_;
    scope_.account =
        scope_.pool.OpenAccount(jobs, DistributedSlots(view_, scope_.graph));
    const bool looks_up =
        scope_.remote_cache != nullptr && scope_.remote_cache->is_reachable();
    most_threads_ = std::min(scope_.account.jobs, kMostThreads) +
                    (looks_up ? kLookUpThreads : 0);
    Prioritize();
    Work();
    // No task is taken after Work has returned, so no helper is added.
    helpers_.clear();
    CABIN_RETURN_IF_ERROR(error_);
    return counts_;
  }

  // Whether the next build may rely on all of this one.
  bool IsRepeatable() const {
    return finished_ == tasks_.size() &&
           std::ranges::all_of(tasks_, [](const Task& task) {
             return task.record->trace != nullptr;
           });
  }

 private:
  static constexpr uint32_t kNoTask = UINT32_MAX;

  struct Task {
    const Action* action;
    OutputRecord* record;
    std::vector<uint32_t> dependents;
    uint32_t unfinished_dependencies = 0;
    // Milliseconds from its start to the end of the build, at best.
    uint64_t path_length = 0;
  };

  void Prioritize() {
    for (size_t index = tasks_.size(); index-- > 0;) {
      Task& task = tasks_[index];
      for (const uint32_t dependent : task.dependents) {
        task.path_length =
            std::max(task.path_length, tasks_[dependent].path_length);
      }
      task.path_length += task.record->seal != Digest()
                              ? task.record->milliseconds + 1
                              : GuessMilliseconds(scope_, *task.action);
      if (task.unfinished_dependencies == 0) MakeReady(index);
    }
  }

  void MakeReady(uint32_t index) {
    ready_.emplace(tasks_[index].path_length, kNoTask - index);
  }

  absl::StatusOr<ActionReport> Update(const Task& task) {
    if (link_gate_ != nullptr &&
        scope_.graph.recipe(*task.action).kind == ActionKind::kLink) {
      CABIN_RETURN_IF_ERROR(link_gate_->BeforeLink(*task.action));
    }
    return UpdateAction(scope_, *task.action, *task.record,
                        [&] { OnWork(*task.action); });
  }

  void Work() {
    std::unique_lock lock(mutex_);
    while (true) {
      changed_.wait(lock, [&] { return !ready_.empty() || active_ == 0; });
      error_.Update(view_.request().cancellation->Check());
      if (ready_.empty() || scope_.failed || !error_.ok()) break;
      const Task& task = tasks_[kNoTask - ready_.top().second];
      ready_.pop();
      ++active_;
      AddHelperIfNeeded();
      lock.unlock();
      const absl::StatusOr<ActionReport> report =
          CatchExceptions([&] { return Update(task); });
      lock.lock();
      --active_;
      if (!absl::IsAborted(report.status())) error_.Update(report.status());
      // The observer parses the tool's messages, and may run out of memory.
      error_.Update(CatchExceptions([&] {
        if (report.ok()) Finish(task, *report);
        return absl::OkStatus();
      }));
      changed_.notify_all();
    }
  }

  void AddHelperIfNeeded() {
    const size_t threads = helpers_.size() + 1;
    if (ready_.empty() || active_ < threads || threads >= most_threads_) return;
    // If no thread can be had, those that there are do the work.
    CatchExceptions([&] {
      helpers_.emplace_back([this] { Work(); });
      return absl::OkStatus();
    }).IgnoreError();
  }

  void OnWork(const Action& action) {
    const std::lock_guard lock(mutex_);
    const Recipe& recipe = scope_.graph.recipe(action);
    latest_package_ = &scope_.graph.package(recipe);
    if (package_started_[IndexOf(recipe.package)]) return;
    package_started_[IndexOf(recipe.package)] = true;
    observer_.OnPackageStarted(*latest_package_);
    observer_.OnProgress(finished_, tasks_.size(), *latest_package_);
  }

  void Finish(const Task& task, const ActionReport& report) {
    view_.Use(report.trace);
    if (report.outcome != Outcome::kUpToDate) {
      ++(report.outcome == Outcome::kRan        ? counts_.ran
         : report.outcome == Outcome::kRestored ? counts_.restored
                                                : counts_.failed);
      observer_.OnActionFinished(scope_.graph, *task.action, report);
    }
    if (report.outcome == Outcome::kFailed) return;
    ++finished_;
    if (latest_package_ != nullptr) {
      observer_.OnProgress(finished_, tasks_.size(), *latest_package_);
    }
    for (const uint32_t dependent : task.dependents) {
      if (--tasks_[dependent].unfinished_dependencies == 0)
        MakeReady(dependent);
    }
  }

  const BuildScope& scope_;
  View& view_;
  BuildObserver& observer_;
  LinkGate* link_gate_;
  std::vector<uint32_t> task_of_action_;
  std::vector<Task> tasks_;

  std::mutex mutex_;
  std::condition_variable changed_;
  // Longest path first, then in graph order.
  std::priority_queue<std::pair<uint64_t, uint32_t>> ready_;
  uint32_t active_ = 0;
  uint32_t finished_ = 0;
  std::vector<bool> package_started_;
  const GraphPackage* latest_package_ = nullptr;
  ActionCounts counts_;
  absl::Status error_;
  uint32_t most_threads_ = 1;
  std::vector<std::jthread> helpers_;
};

}  // namespace

absl::StatusOr<ActionCounts> Execute(View& view, const Shared<BuildPlan>& plan,
                                     const ExecuteOptions& options,
                                     Ledger& ledger, ActionCache& cache,
                                     JobPool& pool, BuildObserver& observer) {
  if (ledger.build.StandsFor(plan, view)) return ActionCounts();
  ledger.build = {};

  const Checkout checkout(*plan->graph, options.debug_paths);
  RecipeBook recipes(view, *plan->graph, checkout);
  JobPool::Account account;
  std::atomic<bool> failed = false;
  const BuildScope scope{.view = view,
                         .graph = *plan->graph,
                         .checkout = checkout,
                         .recipes = recipes,
                         .ledger = ledger,
                         .cache = cache,
                         .remote_cache = options.remote_cache,
                         .pool = pool,
                         .account = account,
                         .failed = failed,
                         .use_cache = options.use_cache,
                         .explain = options.explain,
                         .keep_going = options.keep_going};
  View used = view.Fork();
  Build build(scope, used, observer, options.link_gate);
  const absl::Status surveyed = build.Survey(*plan);
  absl::StatusOr<ActionCounts> counts =
      surveyed.ok() ? build.Run(options.jobs) : surveyed;
  if (!counts.ok() || counts->ran + counts->restored + counts->failed > 0)
    InheritOwnerBelow(PackagesDirectory(plan->graph->work_directory));

  recipes.RecordIn(used);
  const Shared<Trace> trace = used.TakeTrace();
  view.Use(trace);
  if (counts.ok() && counts->failed == 0 && options.link_gate != nullptr) {
    CABIN_RETURN_IF_ERROR(options.link_gate->AfterBuild());
  }
  if (counts.ok() && build.IsRepeatable()) ledger.build = {plan, trace};
  return counts;
}

}  // namespace cabin
