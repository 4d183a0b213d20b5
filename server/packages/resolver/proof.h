// Puts a refutation into sentences.
#pragma once

#include <string>
#include <vector>

#include "server/packages/resolver/solver.h"

namespace cabin::pubgrub {

// The problem's own words for its parts.
class Vocabulary {
 public:
  virtual ~Vocabulary() = default;

  // A noun, such as "tax 1.0.0 to 1.2.0". `versions` does not hold absence.
  virtual std::string Name(NodeId node, const VersionSet& versions) const = 0;
  // A clause, such as "tax 1.0.0 needs money ^2".
  virtual std::string State(size_t rule) const = 0;
};

// The problem's numbers for the rules that the conclusion rests on.
std::vector<size_t> RulesBehind(const Refutation& refutation);

// A line for each step, ending in the conclusion. The middle of a very long
// proof is left out.
std::vector<std::string> Narrate(const Refutation& refutation,
                                 const Vocabulary& vocabulary);

}  // namespace cabin::pubgrub
