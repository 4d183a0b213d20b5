#include <algorithm>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "server/packages/permissions/denial.h"
#include "server/project/envs/constraints_of.h"
#include "server/service/pipeline/configuration.h"
#include "server/service/pipeline/consent.h"
#include "server/service/pipeline/permitting.h"
#include "server/service/pipeline/reviewing.h"
#include "server/service/query/describe.h"

namespace cabin {
namespace {

using AuditedPackage = v1::AuditResult::Package;

CapabilitySet CapabilitiesOf(const LockedReview& packages, size_t node) {
  CapabilitySet capabilities;
  if (!packages.evidence.contains(node)) return capabilities;
  for (const Evidence& evidence : packages.evidence.at(node)) {
    capabilities |= evidence.capabilities;
  }
  return capabilities;
}

AuditedPackage::Basis BasisOf(const LockedReview& packages, size_t node) {
  if (packages.graph.nodes[node].is_own) return AuditedPackage::BASIS_OWN;
  if (!packages.evidence.contains(node)) return AuditedPackage::BASIS_UNSCANNED;
  return packages.graph.nodes[node].directory.empty()
             ? AuditedPackage::BASIS_LOCKFILE
             : AuditedPackage::BASIS_SOURCE;
}

AuditedPackage Audit(const ProjectReview& review, size_t node) {
  const LockedReview& packages = review.packages;
  const ReviewGraph::Node& package = packages.graph.nodes[node];
  AuditedPackage audit;
  audit.set_name(package.name);
  audit.set_version(package.version);
  audit.set_basis(BasisOf(packages, node));
  if (package.is_own) return audit;

  CapabilitySet needs;
  for (const size_t below : ThirdPartyClosure(packages.graph, node)) {
    needs |= CapabilitiesOf(packages, below);
  }
  std::optional<CapabilitySet> allowed;
  std::set<std::string> via;
  for (const EntryReview& entry : review.entries) {
    if (std::ranges::count(entry.nodes, node) == 0) continue;
    allowed = allowed ? *allowed - (*allowed - entry.granted) : entry.granted;
    via.insert(entry.entry->name);
  }
  AddAll(audit.mutable_capabilities(), CapabilitiesOf(packages, node).Names());
  AddAll(audit.mutable_needs(), needs.Names());
  AddAll(audit.mutable_allowed(), allowed.value_or(CapabilitySet()).Names());
  AddAll(audit.mutable_denied(),
         (needs - allowed.value_or(CapabilitySet())).Names());
  AddAll(audit.mutable_via(), via);
  if (packages.evidence.contains(node)) {
    for (const Evidence& evidence : packages.evidence.at(node)) {
      *audit.add_evidence() = ToProto(evidence, package.directory);
    }
  }
  return audit;
}

}  // namespace

absl::StatusOr<v1::AuditResult> AnswerAudit(Call& call,
                                            const v1::AuditRequest& request) {
  View& view = call.view();
  const v1::Configuration& configuration = request.configuration();
  const ProjectOptions options = WidestOptions(ProjectOptionsOf(configuration));
  CABIN_RETURN_IF_ERROR(RequireThisRelease(view, options));
  CABIN_ASSIGN_OR_RETURN(const Shared<Project> local,
                         LoadProject(view, options));
  CABIN_ASSIGN_OR_RETURN(
      ProjectReview review,
      ReviewProject(view, *local, options,
                    SourceOverridesOf(configuration.sources())));
  ReviewGraph& graph = review.packages.graph;
  if (local->workspace->cell) {
    NarrowToCell(review.resolved->local.project,
                 review.resolved->locked.lockfile, graph);
    review.entries = ReviewEntries(graph, review.packages.evidence);
  }
  WarnOfEverythingAllowed(view, review.entries);

  std::vector<size_t> nodes = graph.ClosureOf(graph.roots);
  std::ranges::sort(nodes, {}, [&](size_t node) {
    return std::pair<std::string_view, size_t>(graph.nodes[node].name, node);
  });
  v1::AuditResult result;
  // A lockfile may hold one release several times, for different cells.
  std::set<std::string> seen;
  for (const size_t node : nodes) {
    AuditedPackage package = Audit(review, node);
    if (seen.insert(package.SerializeAsString()).second) {
      *result.add_packages() = std::move(package);
    }
  }
  return result;
}

}  // namespace cabin
