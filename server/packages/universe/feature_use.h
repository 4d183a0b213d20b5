#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "server/project/manifest/package.h"

namespace cabin {

// What one edge asks of a package. "default" is among the features if wanted.
struct FeatureAsk {
  std::vector<std::string> features;
  bool by_member = false;

  auto operator<=>(const FeatureAsk&) const = default;
};

// All that any selection of members and features may ask of one package. So
// several options of a group can be on, although no build has two.
class FeatureUse {
 public:
  // `table` must outlive this. `overrides` are choices that every selection
  // makes, and that replace those of other edges.
  explicit FeatureUse(const FeatureTable& table,
                      std::vector<std::string> overrides = {})
      : table_(&table), overrides_(std::move(overrides)) {}

  // Returns whether that enabled anything.
  bool Add(FeatureAsk ask);

  // The asks that the package makes in turn of a Dependency or IndexDependency:
  // none if that is optional and off. What features forward is an ask of its
  // own, since a build may have the entry without it.
  template <typename Entry>
  std::vector<std::vector<std::string>> AsksOf(const Entry& entry) const {
    const std::optional<std::vector<std::string>> forwarded =
        ForwardedTo(entry.name);
    if (entry.optional && !forwarded) return {};
    std::vector<std::vector<std::string>> asks = {entry.features};
    if (entry.default_features) asks[0].emplace_back(kDefaultFeature);
    if (forwarded && !forwarded->empty()) {
      asks.push_back(asks[0]);
      asks[1].insert(asks[1].end(), forwarded->begin(), forwarded->end());
    }
    return asks;
  }

  const FeatureSet& enabled() const { return enabled_; }

  // For the lockfile. Both are sorted.
  std::vector<std::string> NamedFeatures() const;
  std::vector<std::string> Choices() const;
  // Whether some named feature is on that "default" does not bring.
  bool ExceedsDefaults() const;

 private:
  // Nothing if no enabled feature mentions that dependency.
  std::optional<std::vector<std::string>> ForwardedTo(
      std::string_view dependency) const;

  const FeatureTable* table_;
  std::vector<std::string> overrides_;
  std::set<FeatureAsk> asks_;
  FeatureSet enabled_;
};

}  // namespace cabin
