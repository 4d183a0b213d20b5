#include "server/build/execute/warm_up.h"

#include <thread>

#include "server/build/execute/recipe_book.h"
#include "server/runtime/catch_exceptions.h"

namespace cabin {

absl::Status WarmUpDuring(const View& view, const BuildPlan& plan,
                          Ledger& ledger,
                          absl::FunctionRef<absl::Status()> work) {
  if (!std::exchange(ledger.is_new, false)) return work();
  const ActionGraph& graph = *plan.graph;
  const std::vector<bool> needed = NeededActions(plan);
  std::vector<const Action*> actions;
  for (size_t index = 0; index < needed.size(); ++index) {
    if (needed[index]) actions.push_back(&graph.actions[index]);
  }

  const auto learn_tools = [&]() -> absl::Status {
    const Checkout checkout(graph);
    RecipeBook recipes(view, graph, checkout);
    for (const Action* action : actions) {
      CABIN_RETURN_IF_ERROR(recipes.Get(action->recipe).status());
    }
    return absl::OkStatus();
  };
  // Execute meets any failure again, and reports it.
  const std::jthread helper(
      [&] { CatchExceptions(learn_tools).IgnoreError(); });

  CABIN_RETURN_IF_ERROR(work());
  std::vector<std::string_view> paths;
  paths.reserve(2 * actions.size());
  for (const Action* action : actions) paths.push_back(action->output);
  for (const Action* action : actions) paths.push_back(action->inputs.front());
  view.files().Prepare(paths, Aspect::kContent);
  return absl::OkStatus();
}

}  // namespace cabin
