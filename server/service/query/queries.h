// The answers of QueryService. Each is put together from memoised values, at a
// cost in proportion to its own size.
#pragma once

#include "absl/status/statusor.h"
#include "cabin/v1/query.pb.h"
#include "server/service/call.h"

namespace cabin {

absl::StatusOr<v1::MetadataResult> AnswerMetadata(
    Call& call, const v1::MetadataRequest& request);

absl::StatusOr<v1::TreeResult> AnswerTree(Call& call,
                                          const v1::TreeRequest& request);

absl::StatusOr<v1::ExplainResult> AnswerExplain(
    Call& call, const v1::ExplainRequest& request);

}  // namespace cabin
