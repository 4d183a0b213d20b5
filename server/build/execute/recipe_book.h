#pragma once

#include <mutex>
#include <vector>

#include "server/build/inputs/recipe_facts.h"

namespace cabin {

// The facts of a graph's recipes, by id, for the threads of one build.
class RecipeBook {
 public:
  struct Entry {
    Shared<RecipeFacts> facts;
    Shared<Trace> trace;
  };

  RecipeBook(const View& view, const ActionGraph& graph,
             const Checkout& checkout)
      : view_(view),
        graph_(graph),
        checkout_(checkout),
        entries_(graph.recipes.size()) {}

  // As of the last Sync. Thread-safe.
  absl::StatusOr<Entry> Get(RecipeId id);

  // Makes `view` depend on every entry that was given out, so that a tool
  // replaced during a build leaves it stale.
  void RecordIn(View& view);

 private:
  const View& view_;
  const ActionGraph& graph_;
  const Checkout& checkout_;
  std::mutex mutex_;
  std::vector<Entry> entries_;
  std::vector<Shared<Trace>> traces_;
};

}  // namespace cabin
