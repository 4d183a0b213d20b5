#include "server/packages/resolver/proof.h"

#include <utility>

#include "common/strings.h"

namespace cabin::pubgrub {
namespace {

constexpr size_t kStepsAtEachEnd = 15;

// The facts that the conclusion rests on, each after its causes.
std::vector<size_t> ProofOrder(const Refutation& refutation) {
  std::vector<size_t> order;
  std::vector<bool> done(refutation.facts.size());
  std::vector<size_t> path = {refutation.conclusion};
  while (!path.empty()) {
    const size_t fact = path.back();
    const auto& causes = refutation.facts[fact].causes;
    if (causes && !(done[(*causes)[0]] && done[(*causes)[1]])) {
      path.push_back((*causes)[done[(*causes)[0]] ? 1 : 0]);
      continue;
    }
    done[fact] = true;
    order.push_back(fact);
    path.pop_back();
  }
  return order;
}

std::string Clause(const Incompatibility& fact, const Vocabulary& vocabulary) {
  if (!fact.causes) return vocabulary.State(fact.rule);
  if (fact.terms.empty()) return "the requirements cannot all be met";
  std::vector<std::string> used;
  std::vector<std::string> needed;
  for (const auto& [node, versions] : fact.terms) {
    if (versions.HasAbsence()) {
      needed.push_back(vocabulary.Name(node, ~versions));
    } else {
      used.push_back(vocabulary.Name(node, versions));
    }
  }
  const std::string choices = Join(needed, " or ");
  if (used.empty()) return Cat(choices, " is needed");
  const std::string subject = Join(used, " with ");
  return needed.empty() ? Cat(subject, " cannot be used")
                        : Cat(subject, " needs ", choices);
}

}  // namespace

std::vector<size_t> RulesBehind(const Refutation& refutation) {
  std::vector<size_t> rules;
  for (const size_t id : ProofOrder(refutation)) {
    const Incompatibility& fact = refutation.facts[id];
    if (!fact.causes) rules.push_back(fact.rule);
  }
  return rules;
}

std::vector<std::string> Narrate(const Refutation& refutation,
                                 const Vocabulary& vocabulary) {
  const auto clause = [&](size_t fact) {
    return Clause(refutation.facts[fact], vocabulary);
  };
  std::vector<size_t> steps = ProofOrder(refutation);
  std::erase_if(steps, [&](size_t id) { return !refutation.facts[id].causes; });
  if (steps.empty()) return {clause(refutation.conclusion)};

  std::vector<std::string> lines;
  std::optional<size_t> just_shown;
  for (size_t i = 0; i < steps.size(); ++i) {
    if (i == kStepsAtEachEnd && steps.size() > 2 * kStepsAtEachEnd) {
      const size_t skipped = steps.size() - 2 * kStepsAtEachEnd;
      lines.push_back(Cat("(", Counted(skipped, "more step"), ")"));
      i += skipped;
      just_shown.reset();
    }
    auto [first, second] = *refutation.facts[steps[i]].causes;
    if (second == just_shown) std::swap(first, second);
    const std::string opening = first == just_shown
                                    ? "And because "
                                    : Cat("Because ", clause(first), " and ");
    lines.push_back(Cat(opening, clause(second), ", ", clause(steps[i]), '.'));
    just_shown = steps[i];
  }
  return lines;
}

}  // namespace cabin::pubgrub
