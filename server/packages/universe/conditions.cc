#include "server/packages/universe/conditions.h"

#include <algorithm>
#include <utility>

#include "common/strings.h"

namespace cabin {
namespace {

absl::Status TooIntricate() {
  return FailedPrecondition(
      {.code = "cabin::lockfile::too_many_platforms",
       .message =
           "the `cfg` conditions of the dependencies tell more platforms "
           "apart than cabin.lock can record",
       .help = "test fewer values of `os`, `arch`, `env` and `abi`, or replace "
               "the package that tests so many under [patch]"});
}

}  // namespace

absl::StatusOr<PlatformClasses> PlatformClasses::For(
    std::vector<Cfg> conditions, const Cancellation& cancellation) {
  std::optional<PlatformSpace> space = PlatformSpace::For(conditions);
  if (!space) return TooIntricate();
  PlatformClasses result;
  result.conditions_ = std::move(conditions);
  result.space_ = *std::move(space);
  for (const Platform& platform : result.space_.platforms()) {
    CABIN_RETURN_IF_ERROR(cancellation.Check());
    const auto [known, is_new] =
        result.classes_.emplace(result.OutcomesOn(platform), result.size());
    if (is_new) result.examples_.push_back(platform);
    result.class_by_platform_.push_back(known->second);
  }
  for (size_t i = 0; i < result.conditions_.size(); ++i) {
    CABIN_RETURN_IF_ERROR(cancellation.Check());
    result.wordings_.emplace(result.ClassesMeeting(result.conditions_[i]), i);
  }
  return result;
}

PlatformClasses::ClassSet PlatformClasses::ClassesMeeting(
    const Cfg& condition) const {
  ClassSet classes(size());
  for (size_t i = 0; i < classes.size(); ++i) {
    classes[i] = condition.Matches({.platform = &examples_[i]});
  }
  return classes;
}

PlatformClasses::Outcomes PlatformClasses::OutcomesOn(
    const Platform& platform) const {
  Outcomes outcomes(conditions_.size());
  for (size_t i = 0; i < outcomes.size(); ++i) {
    outcomes[i] = conditions_[i].Matches({.platform = &platform});
  }
  return outcomes;
}

std::optional<size_t> PlatformClasses::ClassOf(const Platform& platform) const {
  const auto found = classes_.find(OutcomesOn(platform));
  if (found == classes_.end()) return std::nullopt;
  return found->second;
}

absl::StatusOr<std::optional<Cfg>> PlatformClasses::ConditionFor(
    const std::set<size_t>& classes, const std::vector<Cfg>& preferred) const {
  if (classes.size() == size()) return std::nullopt;
  ClassSet wanted(size());
  for (const size_t index : classes) wanted[index] = true;
  for (const Cfg& condition : preferred) {
    if (ClassesMeeting(condition) == wanted) return condition;
  }
  if (const auto known = wordings_.find(wanted); known != wordings_.end()) {
    return conditions_[known->second];
  }
  PlatformSpace::Subset subset(class_by_platform_.size());
  for (size_t i = 0; i < subset.size(); ++i) {
    subset[i] = wanted[class_by_platform_[i]];
  }
  absl::StatusOr<Cfg> described =
      Cfg::Parse(Cat("cfg(", space_.Describe(subset), ')'));
  if (!described.ok()) return TooIntricate();
  return *std::move(described);
}

void ConditionLog::Note(const Cfg& condition) {
  conditions_.try_emplace(condition.ToString(), condition);
}

bool ConditionLog::Holds(const std::optional<Cfg>& condition,
                         const Platform& platform) {
  if (!condition) return true;
  Note(*condition);
  return condition->Matches({.platform = &platform});
}

absl::StatusOr<PlatformClasses> ConditionLog::Classes(
    const Cancellation& cancellation) const {
  std::vector<Cfg> conditions;
  conditions.reserve(conditions_.size());
  for (const auto& [text, each] : conditions_) conditions.push_back(each);
  return PlatformClasses::For(std::move(conditions), cancellation);
}

}  // namespace cabin
