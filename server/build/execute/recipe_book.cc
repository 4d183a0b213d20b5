#include "server/build/execute/recipe_book.h"

namespace cabin {

absl::StatusOr<RecipeBook::Entry> RecipeBook::Get(RecipeId id) {
  const std::lock_guard lock(mutex_);
  Entry& entry = entries_[IndexOf(id)];
  if (entry.facts != nullptr &&
      entry.trace->CheckFiles(view_.files()) != Freshness::kStale) {
    return entry;
  }
  View view = view_.Fork();
  absl::StatusOr<Shared<RecipeFacts>> facts =
      LearnRecipe(view, graph_, checkout_, graph_.recipes[IndexOf(id)]);
  entry = {.facts = facts.value_or(nullptr), .trace = view.TakeTrace()};
  traces_.push_back(entry.trace);
  if (!facts.ok()) return facts.status();
  return entry;
}

void RecipeBook::RecordIn(View& view) {
  const std::lock_guard lock(mutex_);
  for (const Shared<Trace>& trace : traces_) view.Use(trace);
}

}  // namespace cabin
