// The platforms that a lockfile has to tell apart.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/cfg.h"
#include "common/platform_space.h"

namespace cabin {

// Every platform, sorted into classes on which some conditions come out alike.
class PlatformClasses {
 public:
  // Fails if the conditions test too many values.
  static absl::StatusOr<PlatformClasses> For(std::vector<Cfg> conditions);

  size_t size() const { return examples_.size(); }
  const Platform& ExampleOf(size_t index) const { return examples_[index]; }
  // Nothing for a platform that contradicts itself.
  std::optional<size_t> ClassOf(const Platform& platform) const;

  // A condition that just those classes meet, or nothing if that is all of
  // them. Keeps the wording of one of `preferred`, or else of the conditions,
  // if it can.
  absl::StatusOr<std::optional<Cfg>> ConditionFor(
      const std::set<size_t>& classes,
      const std::vector<Cfg>& preferred = {}) const;

 private:
  using Outcomes = std::vector<bool>;  // One for each condition.

  Outcomes OutcomesOn(const Platform& platform) const;

  std::vector<Cfg> conditions_;
  PlatformSpace space_;
  std::map<Outcomes, size_t> classes_;
  std::vector<Platform> examples_;
};

// The conditions that have been met with. They come to light as manifests and
// index entries are read, and work that assumed fewer has to be done again.
class ConditionLog {
 public:
  void Note(const Cfg& condition);
  // Notes the condition, if there is one, and tests it.
  bool Holds(const std::optional<Cfg>& condition, const Platform& platform);

  size_t size() const { return conditions_.size(); }
  absl::StatusOr<PlatformClasses> Classes() const;

 private:
  std::map<std::string, Cfg> conditions_;  // By text.
};

}  // namespace cabin
