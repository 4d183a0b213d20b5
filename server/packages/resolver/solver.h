// The PubGrub algorithm: unit propagation, conflict learning and backjumping.
// It knows packages and versions only as numbers.
#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "server/packages/resolver/version_set.h"
#include "server/runtime/process/cancellation.h"

namespace cabin::pubgrub {

// Counted from 0, with few gaps.
using NodeId = size_t;

// Holds if what becomes of `node` is in `versions`.
struct Term {
  NodeId node = 0;
  VersionSet versions;
};

// Terms that no solution satisfies all at once.
struct Incompatibility {
  std::vector<Term> terms;
  // For one that the problem gave: its own number for it.
  size_t rule = 0;
  // For one that was derived: the two earlier ones that it follows from.
  std::optional<std::array<size_t, 2>> causes;
};

class Problem {
 public:
  virtual ~Problem() = default;

  // The version to try first. `candidates` has one at least.
  virtual size_t Prefer(NodeId node, const VersionSet& candidates) = 0;

  // Whether `candidates` has a version that others should make room for.
  virtual bool HasVersionToKeep(NodeId node, const VersionSet& candidates) = 0;

  // What choosing that version rules out, each with a term for `node`. Asked
  // once, and only about versions that are tried.
  virtual absl::StatusOr<std::vector<Incompatibility>> RulesFor(
      NodeId node, size_t version) = 0;
};

// The version of each node that is needed.
using Solution = std::map<NodeId, size_t>;

// The proof that there is no solution. `causes` are indexes into `facts`.
struct Refutation {
  std::vector<Incompatibility> facts;
  size_t conclusion = 0;  // A fact with no terms.
};

// `goals` say which nodes may not be left out. Fails only if the problem does,
// or if cancelled.
absl::StatusOr<std::variant<Solution, Refutation>> Solve(
    Problem& problem, std::vector<Incompatibility> goals,
    const Cancellation& cancellation);

}  // namespace cabin::pubgrub
