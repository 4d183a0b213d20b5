#pragma once

#include "absl/status/statusor.h"
#include "cabin/v1/resolution.pb.h"
#include "server/service/call.h"

namespace cabin {

absl::StatusOr<v1::ResolveResult> AnswerResolve(
    Call& call, const v1::ResolveRequest& request);
absl::StatusOr<v1::ResolveResult> AnswerLock(Call& call,
                                             const v1::LockRequest& request);
absl::StatusOr<v1::ResolveResult> AnswerUpdate(
    Call& call, const v1::UpdateRequest& request);
absl::StatusOr<v1::FetchResult> AnswerFetch(Call& call,
                                            const v1::FetchRequest& request);

}  // namespace cabin
