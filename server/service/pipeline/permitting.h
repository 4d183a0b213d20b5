#pragma once

#include "absl/status/statusor.h"
#include "cabin/v1/permissions.pb.h"
#include "server/service/call.h"

namespace cabin {

absl::StatusOr<v1::AuditResult> AnswerAudit(Call& call,
                                            const v1::AuditRequest& request);

absl::StatusOr<v1::AllowResult> AnswerAllow(Call& call,
                                            const v1::AllowRequest& request);

}  // namespace cabin
