#include "server/packages/resolver/standards_preference.h"

#include <algorithm>
#include <vector>

#include "common/strings.h"

namespace cabin {
namespace {

// Best first.
enum class Fit { kCompatible, kUndeclared, kIncompatible };

bool FallsShort(Standard ours, const Demand& demand) {
  return demand.kind == Demand::Kind::kMinimum
             ? ours < demand.minimum
             : demand.kind != Demand::Kind::kNothing;
}

Fit FitOf(const Release& release, const ConsumerStandards& ours) {
  Fit fit = Fit::kUndeclared;
  for (const Language language : kLanguages) {
    const Demand& demand = release.demands[language];
    if (!ours[language] || demand.kind == Demand::Kind::kNothing) continue;
    if (FallsShort(*ours[language], demand)) return Fit::kIncompatible;
    fit = Fit::kCompatible;
  }
  return fit;
}

// Why `release` ranks below a compatible one.
std::string Shortcoming(const Release& release, const ConsumerStandards& ours) {
  std::vector<std::string> clauses;
  for (const Language language : kLanguages) {
    const Demand& demand = release.demands[language];
    if (!ours[language] || !FallsShort(*ours[language], demand)) continue;
    clauses.push_back(
        demand.kind == Demand::Kind::kMinimum
            ? Cat("requires interface ", StandardName(demand.minimum))
            : Cat("declares interface ", Lowercase(LanguageName(language)),
                  " = \"none\""));
  }
  if (!clauses.empty()) return Join(clauses, " and ");
  return "preferred as declared-compatible over the undeclared newer version";
}

}  // namespace

size_t BestRelease(const IndexEntry& entry, std::span<const size_t> candidates,
                   const ConsumerStandards& ours) {
  return *std::ranges::min_element(
      candidates.rbegin(), candidates.rend(), {},
      [&](size_t version) { return FitOf(entry.releases[version], ours); });
}

std::optional<HeldBack> ExplainHoldingBack(const IndexEntry& entry,
                                           size_t chosen,
                                           std::span<const size_t> candidates,
                                           const ConsumerStandards& ours) {
  const Release& selected = entry.releases[chosen];
  const Release& newest = entry.releases[candidates.back()];
  const Release& best = entry.releases[BestRelease(entry, candidates, ours)];
  HeldBack held = {
      .name = entry.name,
      .selected = selected.version,
      .message = Cat(entry.name, " v", selected.version.ToString(), " (")};
  if (FitOf(best, ours) == Fit::kIncompatible) {
    Append(held.message, Shortcoming(selected, ours),
           "; no compatible version in range)");
    return held;
  }
  if (FitOf(newest, ours) <= FitOf(selected, ours)) return std::nullopt;
  held.newest = newest.version;
  Append(held.message, "available: v", newest.version.ToString(), ", ",
         Shortcoming(newest, ours), ')');
  return held;
}

}  // namespace cabin
