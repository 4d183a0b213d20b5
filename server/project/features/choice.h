// Exclusive feature groups, of which exactly one option is on.
//
// An option is the feature "GROUP=OPTION" of a FeatureTable, and choosing it is
// asking for that feature. The row "GROUP=default" is no feature: like the row
// "default", it lists what to take when nothing else is asked for.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/cfg.h"
#include "server/project/manifest/package.h"

namespace cabin {

struct Choice {
  std::string group;
  std::string option;

  // Nothing unless `text` is two feature names around a "=", and the second is
  // not "default".
  static std::optional<Choice> Parse(std::string_view text);

  std::string ToString() const;
  bool operator==(const Choice&) const = default;
};

// Whether `feature` belongs to a group rather than being additive.
inline bool IsChoice(std::string_view feature) {
  return feature.find('=') != std::string_view::npos;
}

struct ExclusiveGroup {
  std::string name;
  std::string default_option;
  std::vector<std::string> options;  // Sorted.
};

// By name.
std::vector<ExclusiveGroup> ExclusiveGroups(const FeatureTable& table);

// The row that lists the default option of `group`.
std::string DefaultRowOf(std::string_view group);

// Whether one of `features` is an option of `group`.
bool HasChoiceFor(std::string_view group,
                  std::span<const std::string> features);

// Replaces the options among `features` with those of `choices`, in the groups
// that it has one for.
void OverrideChoices(std::span<const std::string> choices,
                     std::vector<std::string>& features);

// Marks an option as the default of its group.
void SetDefaultChoice(const Choice& choice, FeatureTable& table);

// The default option, as a feature, of each group for which `requested` has no
// choice.
std::vector<std::string> DefaultChoices(const FeatureTable& table,
                                        std::span<const std::string> requested);

// "CABIN_DB_RUNTIME_ASIO".
std::string ChoiceMacroName(std::string_view package, const Choice& choice);

// "CABIN_DB_RUNTIME_ASIO=1" for each choice among `enabled`.
std::vector<std::string> ChoiceMacros(std::string_view package,
                                      const FeatureSet& enabled);

}  // namespace cabin
