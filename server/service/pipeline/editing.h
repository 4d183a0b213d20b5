// The answers of ProjectService.
#pragma once

#include "absl/status/statusor.h"
#include "cabin/v1/project.pb.h"
#include "server/service/call.h"

namespace cabin {

absl::StatusOr<v1::CreateResult> AnswerCreate(Call& call,
                                              const v1::CreateRequest& request);

absl::StatusOr<v1::AddDependencyResult> AnswerAddDependency(
    Call& call, const v1::AddDependencyRequest& request);

absl::StatusOr<v1::RemoveDependencyResult> AnswerRemoveDependency(
    Call& call, const v1::RemoveDependencyRequest& request);

}  // namespace cabin
