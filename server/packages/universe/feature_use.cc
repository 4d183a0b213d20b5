#include "server/packages/universe/feature_use.h"

#include <algorithm>
#include <utility>

#include "server/project/features/choice.h"
#include "server/project/manifest/names.h"

namespace cabin {
namespace {

// Adds `features` to `enabled`, with those that they list.
void Enable(const FeatureTable& table, std::vector<std::string> features,
            FeatureSet& enabled) {
  while (!features.empty()) {
    const auto [feature, is_new] = enabled.insert(std::move(features.back()));
    features.pop_back();
    const auto row = table.find(*feature);
    if (!is_new || row == table.end()) continue;
    for (const FeatureEntry& entry : row->second) {
      if (entry.kind == FeatureEntry::Kind::kFeature) {
        features.push_back(entry.feature);
      }
    }
  }
}

// An index may ask for any text.
bool IsNamed(const std::string& feature) {
  return feature != kDefaultFeature && IsFeatureName(feature);
}

// The options of `group` that `asks` lead to.
FeatureSet OptionsAsked(const FeatureTable& table, const ExclusiveGroup& group,
                        const std::vector<const FeatureAsk*>& asks) {
  FeatureSet options;
  for (const FeatureAsk* ask : asks) Enable(table, ask->features, options);
  std::erase_if(options, [&](const std::string& feature) {
    const std::optional<Choice> choice = Choice::Parse(feature);
    return !choice || choice->group != group.name;
  });
  return options;
}

}  // namespace

bool FeatureUse::Add(FeatureAsk ask) {
  OverrideChoices(overrides_, ask.features);
  if (!asks_.insert(ask).second) return false;
  const size_t before = enabled_.size();
  Enable(*table_, DefaultChoices(*table_, ask.features), enabled_);
  Enable(*table_, std::move(ask.features), enabled_);
  return enabled_.size() > before;
}

std::optional<std::vector<std::string>> FeatureUse::ForwardedTo(
    std::string_view dependency) const {
  std::optional<std::vector<std::string>> forwarded;
  for (const auto& [feature, entries] : *table_) {
    if (!enabled_.contains(feature)) continue;
    for (const FeatureEntry& entry : entries) {
      if (entry.dependency != dependency) continue;
      if (!forwarded) forwarded.emplace();
      if (!entry.feature.empty()) forwarded->push_back(entry.feature);
    }
  }
  return forwarded;
}

std::vector<std::string> FeatureUse::NamedFeatures() const {
  std::vector<std::string> names;
  std::ranges::copy_if(enabled_, std::back_inserter(names), IsNamed);
  return names;
}

// A member's choice wins. One that makes none gets that of the other packages,
// or else the default.
std::vector<std::string> FeatureUse::Choices() const {
  std::vector<const FeatureAsk*> members;
  std::vector<const FeatureAsk*> others;
  for (const FeatureAsk& ask : asks_) {
    (ask.by_member ? members : others).push_back(&ask);
  }
  FeatureSet choices;
  for (const ExclusiveGroup& group : ExclusiveGroups(*table_)) {
    bool is_left_open = members.empty();
    for (const FeatureAsk* ask : members) {
      FeatureSet own = OptionsAsked(*table_, group, {ask});
      is_left_open = is_left_open || own.empty();
      choices.merge(own);
    }
    if (!is_left_open) continue;
    FeatureSet agreed = OptionsAsked(*table_, group, others);
    if (agreed.empty()) {
      agreed.insert(Choice{group.name, group.default_option}.ToString());
    }
    choices.merge(agreed);
  }
  return {choices.begin(), choices.end()};
}

bool FeatureUse::ExceedsDefaults() const {
  FeatureSet defaults;
  Enable(*table_, {std::string(kDefaultFeature)}, defaults);
  return !std::ranges::includes(defaults, NamedFeatures());
}

}  // namespace cabin
