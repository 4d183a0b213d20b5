#include "server/packages/resolver/solver.h"

#include <algorithm>
#include <cstdint>
#include <set>
#include <tuple>
#include <utility>

#include "common/diagnostic.h"

namespace cabin::pubgrub {
namespace {

using FactId = size_t;

// A node that is needed, and is yet to be decided.
struct Waiting {
  bool has_version_to_keep = false;
  uint64_t conflicts = 0;
  size_t versions_left = 0;
  NodeId node = 0;

  // Those with a version to keep go first, then those in most conflicts, and
  // then those with fewest versions left.
  bool operator<(const Waiting& other) const {
    return std::tie(other.has_version_to_keep, other.conflicts, versions_left,
                    node) < std::tie(has_version_to_keep, conflicts,
                                     other.versions_left, other.node);
  }
};

// Leaves one term a node, and none that always holds.
std::vector<Term> Normalized(std::vector<Term> terms) {
  std::vector<Term> merged;
  for (Term& term : terms) {
    if (term.versions.full()) continue;
    const auto same = std::ranges::find(merged, term.node, &Term::node);
    if (same == merged.end()) {
      merged.push_back(std::move(term));
    } else {
      same->versions &= term.versions;
    }
  }
  return merged;
}

// What two incompatibilities imply together. Both have a term for `pivot`.
std::vector<Term> Resolvent(std::vector<Term> terms,
                            const std::vector<Term>& others, NodeId pivot) {
  for (const Term& other : others) {
    if (other.node == pivot) {
      std::ranges::find(terms, pivot, &Term::node)->versions |= other.versions;
    } else {
      terms.push_back(other);
    }
  }
  return Normalized(std::move(terms));
}

class Solver {
 public:
  explicit Solver(Problem& problem) : problem_(problem) {}

  absl::StatusOr<std::variant<Solution, Refutation>> Run(
      std::vector<Incompatibility> goals, const Cancellation& cancellation) {
    Accept(std::move(goals));
    while (!refuted_by_) {
      CABIN_RETURN_IF_ERROR(cancellation.Check());
      if (!unchecked_.empty()) {
        const FactId fact = unchecked_.back();
        unchecked_.pop_back();
        Propagate(fact);
      } else if (!waiting_.empty()) {
        CABIN_RETURN_IF_ERROR(Try(waiting_.begin()->node));
      } else {
        return Decisions();
      }
    }
    return Refutation{std::move(facts_), *refuted_by_};
  }

 private:
  // One narrowing of what may become of a node.
  struct Assignment {
    NodeId node;
    VersionSet remaining;
    size_t level;                 // How many decisions there are, with it.
    std::optional<FactId> cause;  // Nothing for a decision.
  };

  struct Node {
    std::vector<size_t> assignments;  // Indexes into `trail_`.
    std::vector<FactId> facts;        // Those that have a term for it.
    std::vector<size_t> tried;        // Versions whose rules are known.
    uint64_t conflicts = 0;
    std::optional<Waiting> waiting;  // Its item of `waiting_`.
  };

  // Null while nothing is ruled out.
  const Assignment* Latest(NodeId id) const {
    const std::vector<size_t>& assignments = nodes_[id].assignments;
    return assignments.empty() ? nullptr : &trail_[assignments.back()];
  }

  void Accept(std::vector<Incompatibility> rules) {
    for (Incompatibility& rule : rules) {
      rule.terms = Normalized(std::move(rule.terms));
      // A package that needs itself gives a rule that nothing can break.
      if (std::ranges::any_of(rule.terms, &VersionSet::empty,
                              &Term::versions)) {
        continue;
      }
      facts_.push_back(std::move(rule));
      Watch(facts_.size() - 1);
      unchecked_.push_back(facts_.size() - 1);
    }
  }

  void Watch(FactId fact) {
    for (const Term& term : facts_[fact].terms) {
      if (term.node >= nodes_.size()) nodes_.resize(term.node + 1);
      nodes_[term.node].facts.push_back(fact);
    }
  }

  void Assign(NodeId id, VersionSet versions, std::optional<FactId> cause) {
    if (const Assignment* before = Latest(id)) versions &= before->remaining;
    Node& node = nodes_[id];
    node.assignments.push_back(trail_.size());
    trail_.push_back({id, std::move(versions), level_, cause});
    UpdateWaiting(id);
    unchecked_.insert(unchecked_.end(), node.facts.begin(), node.facts.end());
  }

  // If all terms of `fact` but one hold, that one must not.
  void Propagate(FactId fact) {
    const Term* open = nullptr;
    for (const Term& term : facts_[fact].terms) {
      const Assignment* known = Latest(term.node);
      if (known && known->remaining.IsSubsetOf(term.versions)) continue;
      if (known && !known->remaining.Intersects(term.versions)) return;
      if (open != nullptr) return;
      open = &term;
    }
    if (open == nullptr) return LearnFrom(fact);
    Assign(open->node, ~open->versions, fact);
  }

  // The first assignment after which `term` held. It must hold now.
  size_t SatisfierOf(const Term& term) const {
    return *std::ranges::find_if(nodes_[term.node].assignments, [&](size_t at) {
      return trail_[at].remaining.IsSubsetOf(term.versions);
    });
  }

  // Traces a fact that is violated back until it blames just one assignment of
  // its last level, and then undoes all that had no part in the conflict.
  void LearnFrom(FactId conflict) {
    for (const Term& term : facts_[conflict].terms) {
      ++nodes_[term.node].conflicts;
      UpdateWaiting(term.node);
    }
    FactId fact = conflict;
    while (!facts_[fact].terms.empty()) {
      std::vector<size_t> satisfiers;
      satisfiers.reserve(facts_[fact].terms.size());
      for (const Term& term : facts_[fact].terms) {
        satisfiers.push_back(SatisfierOf(term));
      }
      std::ranges::sort(satisfiers, std::greater());
      const Assignment& last = trail_[satisfiers[0]];
      const size_t level_before =
          satisfiers.size() > 1 ? trail_[satisfiers[1]].level : 0;
      if (level_before < last.level) {
        if (fact != conflict) Watch(fact);
        Backjump(level_before);
        unchecked_.push_back(fact);
        return;
      }
      // A decision opens its level, so `last` is not one.
      const FactId cause = *last.cause;
      facts_.push_back({.terms = Resolvent(facts_[fact].terms,
                                           facts_[cause].terms, last.node),
                        .causes = {{fact, cause}}});
      fact = facts_.size() - 1;
    }
    refuted_by_ = fact;
  }

  void Backjump(size_t level) {
    while (!trail_.empty() && trail_.back().level > level) {
      const NodeId id = trail_.back().node;
      nodes_[id].assignments.pop_back();
      trail_.pop_back();
      UpdateWaiting(id);
    }
    level_ = level;
  }

  void UpdateWaiting(NodeId id) {
    Node& node = nodes_[id];
    if (node.waiting) waiting_.erase(*node.waiting);
    node.waiting.reset();
    const Assignment* known = Latest(id);
    if (!known || !known->cause || known->remaining.HasAbsence()) return;
    node.waiting = Waiting{problem_.HasVersionToKeep(id, known->remaining),
                           node.conflicts, known->remaining.size(), id};
    waiting_.insert(*node.waiting);
  }

  // A version is decided only once its rules have been propagated, so that one
  // that is plainly impossible costs no backjump.
  absl::Status Try(NodeId id) {
    const VersionSet candidates = Latest(id)->remaining;
    const size_t version = problem_.Prefer(id, candidates);
    if (std::ranges::count(nodes_[id].tried, version) > 0) {
      ++level_;
      Assign(id, VersionSet::Only(version, candidates.version_count()),
             std::nullopt);
      return absl::OkStatus();
    }
    nodes_[id].tried.push_back(version);
    CABIN_ASSIGN_OR_RETURN(std::vector<Incompatibility> rules,
                           problem_.RulesFor(id, version));
    Accept(std::move(rules));
    return absl::OkStatus();
  }

  Solution Decisions() const {
    Solution solution;
    for (const Assignment& assignment : trail_) {
      if (assignment.cause) continue;
      solution.emplace(assignment.node, assignment.remaining.Versions()[0]);
    }
    return solution;
  }

  Problem& problem_;
  std::vector<Incompatibility> facts_;
  std::vector<Node> nodes_;
  std::set<Waiting> waiting_;
  std::vector<Assignment> trail_;
  size_t level_ = 0;
  std::vector<FactId> unchecked_;  // Since their nodes last changed.
  std::optional<FactId> refuted_by_;
};

}  // namespace

absl::StatusOr<std::variant<Solution, Refutation>> Solve(
    Problem& problem, std::vector<Incompatibility> goals,
    const Cancellation& cancellation) {
  return Solver(problem).Run(std::move(goals), cancellation);
}

}  // namespace cabin::pubgrub
