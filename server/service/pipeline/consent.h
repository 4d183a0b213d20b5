// Whether the user agrees to what entries need. See consent.proto.
#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "cabin/v1/consent.pb.h"
#include "server/packages/permissions/review.h"

namespace cabin {

v1::CapabilityEvidence ToProto(const Evidence& evidence,
                               const Path& package_directory);

// `capabilities` for the entry of `review`, with the reasons for them.
v1::Grant GrantFor(const ReviewGraph& graph, const EntryReview& review,
                   CapabilitySet capabilities);

absl::StatusOr<Allowance> ParseAllowance(
    const google::protobuf::RepeatedPtrField<std::string>& names);

// Questions for those of `entries` that miss more than `consent` covers. If
// there are none, grants for what each misses, which the caller is to write.
// Fails if there are some and nobody can be asked.
absl::StatusOr<v1::ConsentOutcome> SeekConsent(
    const v1::Consent& consent, const ReviewGraph& graph,
    std::span<const EntryReview> entries);

}  // namespace cabin
