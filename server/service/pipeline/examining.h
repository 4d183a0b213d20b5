#pragma once

#include "absl/status/statusor.h"
#include "cabin/v1/doctor.pb.h"
#include "server/service/call.h"

namespace cabin {

absl::StatusOr<v1::ExamineResult> AnswerExamine(
    Call& call, const v1::ExamineRequest& request);

}  // namespace cabin
