#include "server/project/features/choice.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "common/strings.h"
#include "server/project/manifest/names.h"

namespace cabin {
namespace {

constexpr std::string_view kDefaultRowSuffix = "=default";

}  // namespace

std::optional<Choice> Choice::Parse(std::string_view text) {
  const std::vector<std::string_view> parts = Split(text, '=');
  if (parts.size() != 2 || !IsFeatureName(parts[0]) ||
      !IsFeatureName(parts[1]) || parts[1] == kDefaultFeature) {
    return std::nullopt;
  }
  return Choice{std::string(parts[0]), std::string(parts[1])};
}

std::string Choice::ToString() const { return Cat(group, '=', option); }

std::vector<ExclusiveGroup> ExclusiveGroups(const FeatureTable& table) {
  std::vector<ExclusiveGroup> groups;
  for (const auto& [row, entries] : table) {
    if (!row.ends_with(kDefaultRowSuffix) || entries.empty()) continue;
    std::optional<Choice> fallback = Choice::Parse(entries.front().feature);
    if (!fallback) continue;
    ExclusiveGroup group = {std::move(fallback->group),
                            std::move(fallback->option)};
    const std::string prefix = Cat(group.name, '=');
    for (auto at = table.lower_bound(prefix);
         at != table.end() && at->first.starts_with(prefix); ++at) {
      if (at->first == row) continue;
      group.options.push_back(at->first.substr(prefix.size()));
    }
    groups.push_back(std::move(group));
  }
  std::ranges::sort(groups, {}, &ExclusiveGroup::name);
  return groups;
}

std::string DefaultRowOf(std::string_view group) {
  return Cat(group, kDefaultRowSuffix);
}

bool HasChoiceFor(std::string_view group,
                  std::span<const std::string> features) {
  const std::string prefix = Cat(group, '=');
  return std::ranges::any_of(features, [&](const std::string& feature) {
    return feature.starts_with(prefix);
  });
}

void OverrideChoices(std::span<const std::string> choices,
                     std::vector<std::string>& features) {
  std::erase_if(features, [&](const std::string& feature) {
    const std::optional<Choice> choice = Choice::Parse(feature);
    return choice && HasChoiceFor(choice->group, choices);
  });
  features.insert(features.end(), choices.begin(), choices.end());
}

void SetDefaultChoice(const Choice& choice, FeatureTable& table) {
  table[DefaultRowOf(choice.group)] = {
      FeatureEntry{.feature = choice.ToString()}};
}

std::vector<std::string> DefaultChoices(
    const FeatureTable& table, std::span<const std::string> requested) {
  std::vector<std::string> defaults;
  for (const ExclusiveGroup& group : ExclusiveGroups(table)) {
    if (!HasChoiceFor(group.name, requested)) {
      defaults.push_back(Choice{group.name, group.default_option}.ToString());
    }
  }
  return defaults;
}

std::string ChoiceMacroName(std::string_view package, const Choice& choice) {
  std::string name =
      Cat("CABIN_", package, '_', choice.group, '_', choice.option);
  for (char& c : name) {
    c = absl::ascii_isalnum(c) ? absl::ascii_toupper(c) : '_';
  }
  return name;
}

std::vector<std::string> ChoiceMacros(std::string_view package,
                                      const FeatureSet& enabled) {
  std::vector<std::string> macros;
  for (const std::string& feature : enabled) {
    if (!IsChoice(feature)) continue;
    if (const std::optional<Choice> choice = Choice::Parse(feature)) {
      macros.push_back(Cat(ChoiceMacroName(package, *choice), "=1"));
    }
  }
  return macros;
}

}  // namespace cabin
