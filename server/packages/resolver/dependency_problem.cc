#include "server/packages/resolver/dependency_problem.h"

#include <algorithm>

#include "common/strings.h"
#include "server/project/features/choice.h"

namespace cabin {
namespace {

using pubgrub::Incompatibility;
using pubgrub::NodeId;
using pubgrub::Term;

// The versions of `package` that have just this dependency. One rule for them
// all spares trying each in turn, and keeps explanations short.
VersionSet VersionsThatShare(const Candidates& package,
                             const IndexDependency& dependency,
                             const ResolveRequest& request) {
  VersionSet versions(package.releases().size());
  for (size_t i = 0; i < package.releases().size(); ++i) {
    for (const IndexDependency& own :
         package.releases()[i].DependenciesNamed(dependency.name)) {
      if (own.requirement == dependency.requirement &&
          own.features == dependency.features &&
          own.default_features == dependency.default_features &&
          request.AlwaysNeeds(own)) {
        versions.Add(i);
      }
    }
  }
  return versions;
}

std::string WhyNoneWillDo(const Candidates& package,
                          const VersionReq& requirement) {
  if (!package.exists()) return "which was not found in the index";
  if (package.is_patch()) {
    return Cat("but its patch has version ",
               package.releases()[0].version.ToString());
  }
  return package.Matching(requirement).empty()
             ? "which no version satisfies"
             : "whose matching versions are all yanked";
}

// Leaves `features` with an option of each of the package's groups. Whether
// choosers agree is settled later, for each member.
void SettleChoices(const Candidates& package, const ResolveRequest& request,
                   std::vector<std::string>& features) {
  if (const auto found = request.overrides.find(package.entry()->name);
      found != request.overrides.end()) {
    OverrideChoices(found->second, features);
  }
  for (const std::string& group : package.groups()) {
    if (!HasChoiceFor(group, features)) features.push_back(DefaultRowOf(group));
  }
}

}  // namespace

NodeId DependencyProblem::NodeFor(const Candidates& package,
                                  const std::string& feature) {
  const auto [at, is_new] = ids_.try_emplace({&package, feature}, ids_.size());
  if (is_new) {
    nodes_.push_back(
        {&package, feature, VersionSet(package.releases().size())});
  }
  return at->second;
}

void DependencyProblem::Require(Rule rule, const Candidates& package,
                                const std::string& feature,
                                const VersionSet& versions) {
  if (!feature.empty() && !package.FeatureMatters(feature)) return;
  rule.target = Term{NodeFor(package, feature), versions};
  rules_.push_back(std::move(rule));
}

absl::Status DependencyProblem::Follow(const Rule& rule,
                                       std::vector<std::string> features) {
  const IndexDependency& dependency = *rule.dependency;
  CABIN_ASSIGN_OR_RETURN(const Candidates* package, pool_.Get(dependency));
  if (request_.vet && !package->is_patch()) {
    CABIN_RETURN_IF_ERROR(request_.vet(
        dependency, package->exists() ? package->entry().get() : nullptr));
  }
  VersionSet versions = package->Admissible(dependency.requirement);
  if (unfit_ == UnfitVersions::kRuledOut) versions &= ~package->unfit();
  Require(rule, *package, "", versions);
  if (versions.empty()) return absl::OkStatus();
  std::ranges::copy(dependency.features, std::back_inserter(features));
  if (dependency.default_features) features.emplace_back(kDefaultFeature);
  SettleChoices(*package, request_, features);
  for (const std::string& feature : features) {
    Require(rule, *package, feature, versions);
  }
  return absl::OkStatus();
}

std::vector<Incompatibility> DependencyProblem::TakeNewRules() {
  std::vector<Incompatibility> taken;
  for (; rules_taken_ < rules_.size(); ++rules_taken_) {
    const Rule& rule = rules_[rules_taken_];
    Incompatibility& fact = taken.emplace_back();
    fact.rule = rules_taken_;
    if (rule.dependent) fact.terms.push_back(*rule.dependent);
    fact.terms.push_back({rule.target->node, ~rule.target->versions});
  }
  return taken;
}

absl::StatusOr<std::vector<Incompatibility>> DependencyProblem::Goals() {
  std::vector<const IndexDependency*> dependencies;
  dependencies.reserve(request_.roots.size());
  for (const Root& root : request_.roots) {
    dependencies.push_back(&root.dependency);
  }
  pool_.LookAhead(std::move(dependencies));
  for (const Root& root : request_.roots) {
    CABIN_RETURN_IF_ERROR(
        Follow({.root = &root, .dependency = &root.dependency}));
  }
  return TakeNewRules();
}

size_t DependencyProblem::Prefer(NodeId node, const VersionSet& candidates) {
  return nodes_[node].package->Best(candidates);
}

bool DependencyProblem::HasVersionToKeep(NodeId node,
                                         const VersionSet& candidates) {
  return nodes_[node].package->ToKeep(candidates).has_value();
}

absl::Status DependencyProblem::AddPackageRules(NodeId node, size_t version) {
  const Candidates& package = *nodes_[node].package;
  std::vector<const IndexDependency*> needed;
  for (const IndexDependency& each : package.releases()[version].dependencies) {
    if (request_.AlwaysNeeds(each)) needed.push_back(&each);
  }
  pool_.LookAhead(needed);
  for (const IndexDependency* dependency : needed) {
    const VersionSet sharing =
        VersionsThatShare(package, *dependency, request_);
    if (sharing.Intersects(nodes_[node].tried)) continue;
    CABIN_RETURN_IF_ERROR(
        Follow({.dependent = Term{node, sharing}, .dependency = dependency}));
  }
  nodes_[node].tried.Add(version);
  return absl::OkStatus();
}

absl::Status DependencyProblem::AddFeatureRules(NodeId node, size_t version) {
  const Candidates& package = *nodes_[node].package;
  const Release& release = package.releases()[version];
  const Term self = {node,
                     VersionSet::Only(version, package.releases().size())};
  Require({.dependent = self}, package, "", self.versions);
  // A feature that the version lacks is reported once its manifest is read.
  const auto found = release.features.find(nodes_[node].feature);
  if (found == release.features.end()) return absl::OkStatus();
  for (const FeatureEntry& entry : found->second) {
    if (entry.kind == FeatureEntry::Kind::kFeature) {
      Require({.dependent = self}, package, entry.feature, self.versions);
      continue;
    }
    std::vector<std::string> features;
    if (!entry.feature.empty()) features.push_back(entry.feature);
    for (const IndexDependency& dependency :
         release.DependenciesNamed(entry.dependency)) {
      if (!request_.Applies(dependency)) continue;
      CABIN_RETURN_IF_ERROR(
          Follow({.dependent = self, .dependency = &dependency}, features));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Incompatibility>> DependencyProblem::RulesFor(
    NodeId node, size_t version) {
  CABIN_RETURN_IF_ERROR(nodes_[node].feature.empty()
                            ? AddPackageRules(node, version)
                            : AddFeatureRules(node, version));
  return TakeNewRules();
}

std::string DependencyProblem::NameOf(NodeId node) const {
  const std::string& name = nodes_[node].package->entry()->name;
  const std::string& feature = nodes_[node].feature;
  return feature.empty() ? name : Cat(name, '/', feature);
}

std::string DependencyProblem::Name(NodeId node,
                                    const VersionSet& versions) const {
  const std::string range = nodes_[node].package->Describe(versions);
  return range.empty() ? NameOf(node) : Cat(NameOf(node), ' ', range);
}

std::string DependencyProblem::State(size_t rule) const {
  const auto& [root, dependent, dependency, target] = rules_[rule];
  std::string text =
      Cat(root ? root->dependent : Name(dependent->node, dependent->versions),
          " needs ");
  if (dependency == nullptr) return text + Name(target->node, target->versions);
  Append(text, NameOf(target->node), ' ', dependency->requirement.ToString());
  if (!target->versions.empty()) return text;
  return Cat(
      text, " (",
      WhyNoneWillDo(*nodes_[target->node].package, dependency->requirement),
      ')');
}

Resolution DependencyProblem::Interpret(
    const pubgrub::Solution& solution) const {
  // What the chosen dependents would have accepted.
  std::map<NodeId, VersionSet> acceptable;
  for (const auto& [root, dependent, dependency, target] : rules_) {
    if (dependency == nullptr) continue;
    if (dependent) {
      const auto chosen = solution.find(dependent->node);
      if (chosen == solution.end() ||
          !dependent->versions.Has(chosen->second)) {
        continue;
      }
    }
    const Candidates& package = *nodes_[target->node].package;
    const VersionSet versions =
        package.unfit().empty() ? target->versions
                                : package.Admissible(dependency->requirement);
    acceptable.try_emplace(target->node, versions).first->second &= versions;
  }

  Resolution resolution;
  for (const auto& [node, version] : solution) {
    const Candidates& package = *nodes_[node].package;
    if (!nodes_[node].feature.empty() || package.is_patch()) continue;
    resolution.packages.push_back(
        {package.entry(), &package.releases()[version]});
    if (auto held = package.Explain(version, acceptable.at(node))) {
      resolution.held_back.push_back(*std::move(held));
    }
  }
  std::ranges::sort(resolution.packages, {}, &ResolvedPackage::name);
  std::ranges::sort(resolution.held_back, {}, &HeldBack::name);
  return resolution;
}

}  // namespace cabin
