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
#include "server/runtime/process/cancellation.h"

namespace cabin {

// Every platform, sorted into classes on which some conditions come out alike.
class PlatformClasses {
 public:
  // Fails if the conditions test too many values, or if cancelled.
  static absl::StatusOr<PlatformClasses> For(std::vector<Cfg> conditions,
                                             const Cancellation& cancellation);

  size_t size() const { return examples_.size(); }
  const Platform& ExampleOf(size_t index) const { return examples_[index]; }
  // Nothing for a platform that contradicts itself.
  std::optional<size_t> ClassOf(const Platform& platform) const;

  // A condition that just those classes meet, or nothing if that is all of
  // them. Keeps the wording of one of the conditions if it can, and best of one
  // of those that are `preferred`.
  absl::StatusOr<std::optional<Cfg>> ConditionFor(
      const std::set<size_t>& classes,
      const std::vector<Cfg>& preferred = {}) const;

 private:
  using Outcomes = std::vector<bool>;  // One for each condition.
  using ClassSet = std::vector<bool>;  // One for each class.

  Outcomes OutcomesOn(const Platform& platform) const;
  ClassSet ClassesMeeting(const Cfg& condition) const;

  std::vector<Cfg> conditions_;
  PlatformSpace space_;
  std::map<Outcomes, size_t> classes_;
  std::vector<Platform> examples_;
  std::vector<size_t> class_by_platform_;  // Indexed like those of `space_`.
  // The first of `conditions_` that just those classes meet.
  std::map<ClassSet, size_t> wordings_;
};

// The conditions that have been met with. They come to light as manifests and
// index entries are read, and work that assumed fewer has to be done again.
class ConditionLog {
 public:
  void Note(const Cfg& condition);
  // Notes the condition, if there is one, and tests it.
  bool Holds(const std::optional<Cfg>& condition, const Platform& platform);

  size_t size() const { return conditions_.size(); }
  absl::StatusOr<PlatformClasses> Classes(
      const Cancellation& cancellation) const;

 private:
  std::map<std::string, Cfg> conditions_;  // By text.
};

}  // namespace cabin
