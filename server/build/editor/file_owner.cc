#include "server/build/editor/file_owner.h"

#include <algorithm>
#include <tuple>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "server/build/inputs/search_path.h"
#include "server/build/inputs/source_scan.h"
#include "server/project/sources/header_names.h"
#include "server/project/standards/standard.h"

namespace cabin {
namespace {

std::string_view StemOf(std::string_view path) {
  const std::string_view name = path.substr(path.rfind('/') + 1);
  return name.substr(0, name.rfind('.'));
}

size_t SharedDirectories(std::string_view a, std::string_view b) {
  return std::count(a.begin(), std::ranges::mismatch(a, b).in1, '/');
}

// Nothing for a ".h", which may be either.
std::optional<Language> LanguageByName(std::string_view path) {
  if (IsCxxHeaderName(path)) return Language::kCxx;
  // Such as <vector>.
  if (!Path(path).has_extension()) return Language::kCxx;
  return SourceLanguage(path);
}

// The compiles, from the most like `file` to the least.
std::vector<ActionId> RankCompiles(const ActionGraph& graph,
                                   const std::string& file) {
  const std::optional<Language> language = LanguageByName(file);
  std::vector<std::tuple<bool, bool, bool, size_t, ActionId>> ranked;
  for (size_t index = 0; index < graph.actions.size(); ++index) {
    const Action& action = graph.actions[index];
    const Recipe& recipe = graph.recipe(action);
    if (recipe.kind != ActionKind::kCompile) continue;
    const std::string& source = action.inputs.front();
    const Path& package = graph.package(recipe).directory;
    const bool is_namesake = StemOf(source) == StemOf(file) &&
                             PathBelow(file, package.native()).has_value();
    ranked.emplace_back(recipe.form != SourceForm::kCode,
                        language.value_or(recipe.language) != recipe.language,
                        !is_namesake,
                        SIZE_MAX - SharedDirectories(source, file),
                        static_cast<ActionId>(index));
  }
  std::ranges::sort(ranked);
  std::vector<ActionId> compiles;
  compiles.reserve(ranked.size());
  for (const auto& entry : ranked)
    compiles.push_back(std::get<ActionId>(entry));
  return compiles;
}

// Follows includes toward one header, through the project's own directories.
class IncludeWalk {
 public:
  IncludeWalk(View& view, const ActionGraph& graph, File header)
      : view_(view),
        graph_(graph),
        checkout_(graph),
        header_(header),
        search_paths_(graph.recipes.size()) {}

  bool Reaches(const Action& compile) {
    const SearchPath& search_path = SearchPathOf(compile);
    std::vector<File> pending = {view_.Find(compile.inputs.front())};
    if (const auto& prefix = graph_.recipe(compile).prefix_header) {
      pending.push_back(view_.Find(prefix->path.native()));
    }
    while (!pending.empty()) {
      File file = pending.back();
      pending.pop_back();
      File real = view_.Resolve(file);
      if (real == header_) return true;
      if (!visited_.emplace(&search_path, real).second) continue;
      const FileSummary summary = view_.Summary(file, kSourceScanner);
      for (const SourceFact& fact : DecodeSourceFacts(summary.text)) {
        if (const auto next = Find(search_path, fact, file)) {
          pending.push_back(*next);
        }
      }
    }
    return false;
  }

 private:
  const SearchPath& SearchPathOf(const Action& compile) {
    Shared<SearchPath>& known = search_paths_[IndexOf(compile.recipe)];
    if (known == nullptr) {
      const Recipe& recipe = graph_.recipe(compile);
      std::vector<std::string> directories(recipe.include_dirs.begin(),
                                           recipe.include_dirs.end());
      directories.insert(directories.end(), recipe.system_include_dirs.begin(),
                         recipe.system_include_dirs.end());
      known = SearchPath::Of(view_, checkout_, directories);
    }
    return *known;
  }

  std::optional<File> Find(const SearchPath& search_path,
                           const SourceFact& fact, File includer) {
    if (fact.kind == SourceFact::Kind::kQuotedName) {
      if (auto beside = view_.Probe(ParentOf(includer), fact.name)) {
        return beside;
      }
    } else if (fact.kind != SourceFact::Kind::kAngledName) {
      return std::nullopt;
    }
    std::vector<File> found;
    search_path.FindAll(view_, fact.name, found);
    if (found.empty()) return std::nullopt;
    return found.front();
  }

  View& view_;
  const ActionGraph& graph_;
  const Checkout checkout_;
  File header_;
  std::vector<Shared<SearchPath>> search_paths_;  // By recipe.
  // None of these leads to the header, unless Reaches has said so.
  absl::flat_hash_set<std::pair<const SearchPath*, File>> visited_;
};

}  // namespace

std::optional<FileOwner> FindOwner(View& view, const ActionGraph& graph,
                                   const Path& file) {
  using Basis = FileOwner::Basis;
  std::error_code error;
  const Path real_path = std::filesystem::weakly_canonical(file, error);
  const std::vector<ActionId> compiles =
      RankCompiles(graph, error ? file : real_path);
  if (compiles.empty()) return std::nullopt;

  File real = view.Resolve(view.Find(file.native()));
  for (const ActionId id : compiles) {
    const std::string& source = graph.action(id).inputs.front();
    if (real == nullptr ? source == real_path.native()
                        : view.Resolve(view.Find(source)) == real) {
      return FileOwner{.basis = Basis::kSource, .compile = id};
    }
  }
  if (real != nullptr) {
    IncludeWalk walk(view, graph, real);
    for (const ActionId id : compiles) {
      if (walk.Reaches(graph.action(id))) {
        return FileOwner{.basis = Basis::kIncluded, .compile = id};
      }
    }
  }
  return FileOwner{.basis = Basis::kNearest, .compile = compiles.front()};
}

}  // namespace cabin
