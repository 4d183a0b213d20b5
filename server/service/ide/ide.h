// The answers of IdeService.
#pragma once

#include "cabin/v1/ide.pb.h"
#include "server/service/call.h"

namespace cabin {

absl::StatusOr<v1::WorkspaceModel> AnswerDescribeWorkspace(
    Call& call, const v1::WorkspaceRequest& request);

absl::StatusOr<v1::CompileCommand> AnswerGetCompileCommand(
    Call& call, const v1::CompileCommandRequest& request);

absl::StatusOr<v1::CheckFileResult> AnswerCheckFile(
    Call& call, const v1::CheckFileRequest& request);

absl::StatusOr<v1::LaunchesResult> AnswerListLaunches(
    Call& call, const v1::LaunchesRequest& request);

// Sends its results through the call, and returns only why it ended.
absl::StatusOr<v1::WorkspaceUpdate> AnswerSubscribe(
    Call& call, const v1::SubscribeRequest& request);

}  // namespace cabin
