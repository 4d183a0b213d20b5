#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "server/packages/resolver/candidates.h"
#include "server/packages/resolver/proof.h"
#include "server/packages/resolver/solver.h"

namespace cabin {

// What becomes of Candidates::unfit.
enum class UnfitVersions { kRuledOut, kLastResort };

// A request in the solver's terms.
//
// A node is a package, or one feature of a package. A feature has the versions
// of its package, and each needs just that version of the package and whatever
// the feature enables there. So features take part in backtracking.
class DependencyProblem final : public pubgrub::Problem,
                                public pubgrub::Vocabulary {
 public:
  DependencyProblem(CandidatePool& pool, const ResolveRequest& request,
                    UnfitVersions unfit)
      : pool_(pool), request_(request), unfit_(unfit) {}

  // What the roots demand.
  absl::StatusOr<std::vector<pubgrub::Incompatibility>> Goals();

  size_t Prefer(pubgrub::NodeId node, const VersionSet& candidates) override;
  bool HasVersionToKeep(pubgrub::NodeId node,
                        const VersionSet& candidates) override;
  absl::StatusOr<std::vector<pubgrub::Incompatibility>> RulesFor(
      pubgrub::NodeId node, size_t version) override;

  std::string Name(pubgrub::NodeId node,
                   const VersionSet& versions) const override;
  std::string State(size_t rule) const override;

  // Null unless a root gave that rule.
  const Root* RootOf(size_t rule) const { return rules_[rule].root; }

  Resolution Interpret(const pubgrub::Solution& solution) const;

 private:
  struct Node {
    const Candidates* package;
    std::string feature;  // Empty for the package itself.
    VersionSet tried;
  };

  // The root, or else `dependent`, needs `target`.
  struct Rule {
    const Root* root = nullptr;
    std::optional<pubgrub::Term> dependent;
    // Null where a feature needs a part of its own package.
    const IndexDependency* dependency = nullptr;
    std::optional<pubgrub::Term> target;
  };

  pubgrub::NodeId NodeFor(const Candidates& package,
                          const std::string& feature);
  // Each of these completes `rule` with one target or more, and adds it.
  void Require(Rule rule, const Candidates& package, const std::string& feature,
               const VersionSet& versions);
  absl::Status Follow(const Rule& rule, std::vector<std::string> features = {});

  absl::Status AddPackageRules(pubgrub::NodeId node, size_t version);
  absl::Status AddFeatureRules(pubgrub::NodeId node, size_t version);
  std::vector<pubgrub::Incompatibility> TakeNewRules();
  std::string NameOf(pubgrub::NodeId node) const;

  CandidatePool& pool_;
  const ResolveRequest& request_;
  const UnfitVersions unfit_;
  std::vector<Node> nodes_;
  std::map<std::pair<const Candidates*, std::string>, pubgrub::NodeId> ids_;
  std::vector<Rule> rules_;
  size_t rules_taken_ = 0;
};

}  // namespace cabin
