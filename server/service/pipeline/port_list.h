#pragma once

#include "absl/status/statusor.h"
#include "cabin/v1/project.pb.h"
#include "server/service/call.h"

namespace cabin {

absl::StatusOr<v1::ListPortsResult> AnswerListPorts(
    Call& call, const v1::ListPortsRequest& request);

}  // namespace cabin
