#include "server/service/pipeline/consent.h"

#include <string>
#include <utility>

#include "common/strings.h"
#include "server/packages/permissions/denial.h"

namespace cabin {
namespace {

absl::StatusOr<CapabilitySet> Offered(const v1::Consent& consent,
                                      const EntryReview& review) {
  CABIN_ASSIGN_OR_RETURN(Allowance offered, ParseAllowance(consent.allow()));
  if (consent.allow_needed()) return review.Needed();
  for (const v1::Grant& approved : consent.approved()) {
    if (approved.dependency() != review.entry->name) continue;
    CABIN_ASSIGN_OR_RETURN(const Allowance more,
                           ParseAllowance(approved.capabilities()));
    offered.capabilities |= more.capabilities;
  }
  return offered.capabilities;
}

}  // namespace

v1::CapabilityEvidence ToProto(const Evidence& evidence,
                               const Path& package_directory) {
  v1::CapabilityEvidence proto;
  for (std::string& name : evidence.capabilities.Names()) {
    proto.add_capabilities(std::move(name));
  }
  proto.set_description(DescribeEvidence(evidence, package_directory));
  if (!evidence.where.file.empty()) {
    proto.mutable_location()->set_file(evidence.where.file);
    proto.mutable_location()->set_line(evidence.where.line);
  }
  return proto;
}

v1::Grant GrantFor(const ReviewGraph& graph, const EntryReview& review,
                   CapabilitySet capabilities) {
  v1::Grant grant;
  grant.set_manifest_path(review.entry->where.file);
  grant.set_dependency(review.entry->name);
  if (!review.nodes.empty()) {
    grant.set_version(graph.nodes[review.nodes.front()].version);
  }
  for (std::string& name : capabilities.Names()) {
    grant.add_capabilities(std::move(name));
  }
  for (const Need& need : review.needs) {
    if (!capabilities.Contains(need.capability)) continue;
    v1::Grant::Reason& reason = *grant.add_reasons();
    reason.set_capability(std::string(CapabilityName(need.capability)));
    for (std::string& name : graph.NamesOf(need.path)) {
      reason.add_path(std::move(name));
    }
    *reason.mutable_evidence() =
        ToProto(need.evidence, graph.nodes[need.path.back()].directory);
  }
  return grant;
}

absl::StatusOr<Allowance> ParseAllowance(
    const google::protobuf::RepeatedPtrField<std::string>& names) {
  return Allowance::Parse(std::vector<std::string>(names.begin(), names.end()));
}

absl::StatusOr<v1::ConsentOutcome> SeekConsent(
    const v1::Consent& consent, const ReviewGraph& graph,
    std::span<const EntryReview> entries) {
  v1::ConsentOutcome outcome;
  std::vector<std::string> reasons;
  CapabilitySet wanted;
  for (EntryReview review : entries) {
    if (review.Missing().empty()) continue;
    wanted |= review.Missing();
    *outcome.add_granted() = GrantFor(graph, review, review.Missing());
    CABIN_ASSIGN_OR_RETURN(const CapabilitySet offered,
                           Offered(consent, review));
    review.granted |= offered;
    if (review.Missing().empty()) continue;
    *outcome.add_questions() = GrantFor(graph, review, review.Missing());
    reasons.push_back(DescribeMissing(graph, review));
  }
  if (reasons.empty()) return outcome;
  outcome.clear_granted();
  if (consent.can_ask()) return outcome;
  return FailedPrecondition(
      {.code = "cabin::permissions::denied",
       .message = Join(reasons, "\nand "),
       .help = Cat("nothing was changed, since there is no terminal to ask on; "
                   "to agree, pass `--allow ",
                   Join(wanted.Names(), ","), "` or `--yes`")});
}

}  // namespace cabin
