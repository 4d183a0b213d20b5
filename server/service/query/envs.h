#pragma once

#include "cabin/v1/env.pb.h"
#include "server/service/call.h"

namespace cabin {

absl::StatusOr<v1::ListEnvsResult> AnswerListEnvs(
    Call& call, const v1::ListEnvsRequest& request);

absl::StatusOr<v1::ShowEnvsResult> AnswerShowEnvs(
    Call& call, const v1::ShowEnvsRequest& request);

}  // namespace cabin
