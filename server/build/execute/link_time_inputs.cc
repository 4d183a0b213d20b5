#include "server/build/execute/link_time_inputs.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "server/build/inputs/source_scan.h"

namespace cabin {
namespace {

class Search {
 public:
  explicit Search(const BuildScope& scope)
      : scope_(scope), view_(scope.view.Fork()) {}

  // Each of these is false if a file cannot be known.
  bool InObjectsOf(const Action& user) {
    return std::ranges::all_of(user.dependencies, [&](ActionId id) {
      const Action& action = scope_.graph.action(id);
      const Recipe& recipe = scope_.graph.recipe(action);
      if (recipe.kind == ActionKind::kArchive) return InObjectsOf(action);
      return recipe.kind != ActionKind::kCompile ||
             recipe.form != SourceForm::kCode || InCompile(action);
    });
  }

  std::vector<std::string> paths() && { return std::move(paths_); }

 private:
  bool InCompile(const Action& compile) {
    if (compile.recipe != plain_recipe_) {
      const auto recipe = scope_.recipes.Get(compile.recipe);
      if (!recipe.ok()) return false;
      if (recipe->facts->flags.link_time_optimization) {
        return recipe->facts->reuse != Reuse::kNever &&
               InFile(compile.inputs.front()) && InHeadersOf(compile);
      }
      plain_recipe_ = compile.recipe;
    }
    return true;
  }

  bool InHeadersOf(const Action& compile) {
    const OutputRecord& record = scope_.ledger.RecordOf(compile.output);
    if (record.seal == Digest()) return false;
    if (!seen_lists_.insert(record.list_id).second) return true;
    const std::optional<InputList> list = scope_.cache.LoadList(record.list_id);
    return list && std::ranges::all_of(list->paths(), [&](const auto& path) {
             return InFile(scope_.checkout.LocalPath(path));
           });
  }

  bool InFile(const std::string& path) {
    File source = view_.Find(path);
    if (!seen_files_.insert(source).second) return true;
    const FileSummary summary = view_.Summary(source, kSourceScanner);
    for (const SourceFact& fact : DecodeSourceFacts(summary.text)) {
      if (fact.kind == SourceFact::Kind::kUntrackable) return false;
      if (fact.kind != SourceFact::Kind::kAssemblerFile) continue;
      File data = view_.files().Find(
          view_.Find(scope_.checkout.work_directory()), fact.name);
      if (view_.Kind(data) != FileKind::kFile) return false;
      paths_.push_back(scope_.checkout.PortablePath(PathOf(data)));
    }
    return true;
  }

  const BuildScope& scope_;
  View view_;
  // The last one found to make machine code, as its neighbours will.
  std::optional<RecipeId> plain_recipe_;
  absl::flat_hash_set<Digest> seen_lists_;
  absl::flat_hash_set<File> seen_files_;
  std::vector<std::string> paths_;
};

}  // namespace

std::optional<InputList> WithLinkTimeInputs(const BuildScope& scope,
                                            const Action& link,
                                            InputList listed) {
  Search search(scope);
  if (!search.InObjectsOf(link)) return std::nullopt;
  std::vector<std::string> paths = std::move(search).paths();
  if (paths.empty()) return listed;
  for (const std::string_view path : listed.paths()) paths.emplace_back(path);
  return InputList::Of(std::move(paths));
}

}  // namespace cabin
