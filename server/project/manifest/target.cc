#include "server/project/manifest/target.h"

#include <algorithm>
#include <iterator>

#include "common/add_once.h"

namespace cabin {

std::string_view TargetKindName(TargetKind kind) {
  switch (kind) {
    case TargetKind::kLibrary:
      return "library";
    case TargetKind::kHeaderOnly:
      return "header-only";
    case TargetKind::kExecutable:
      return "executable";
    case TargetKind::kTest:
      return "test";
    case TargetKind::kExample:
      break;
  }
  return "example";
}

void TargetLists::Add(const TargetLists& more) {
  const auto add = [&](auto... lists) {
    (std::ranges::copy(more.*lists, std::back_inserter(this->*lists)), ...);
  };
  add(&TargetLists::sources, &TargetLists::include_dirs,
      &TargetLists::private_include_dirs, &TargetLists::defines,
      &TargetLists::public_defines, &TargetLists::deps,
      &TargetLists::required_features);
  for (const std::string& step : more.steps) AddOnce(steps, step);
}

std::vector<const TargetLists*> Target::AllLists() const {
  std::vector<const TargetLists*> all = {this};
  all.reserve(1 + conditional.size());
  for (const ConditionalLists& table : conditional) all.push_back(&table);
  return all;
}

std::vector<const TargetLists*> Target::ListsIn(
    const CfgContext& context) const {
  std::vector<const TargetLists*> holding = {this};
  for (const ConditionalLists& table : conditional) {
    if (table.condition.Matches(context)) holding.push_back(&table);
  }
  return holding;
}

void NoteSource(std::string_view path, Target& target) {
  if (const std::optional<Language> language = SourceLanguage(path)) {
    target.has_sources[*language] = true;
  }
}

}  // namespace cabin
