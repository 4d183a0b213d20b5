#pragma once

#include "absl/status/statusor.h"
#include "cabin/v1/project.pb.h"
#include "server/service/call.h"

namespace cabin {

absl::StatusOr<v1::GenerateResult> AnswerGenerate(
    Call& call, const v1::GenerateRequest& request);

}  // namespace cabin
