#pragma once

#include "cabin/v1/build.pb.h"
#include "server/service/call.h"

namespace cabin {

// Fails only if the call is cancelled.
absl::StatusOr<v1::BuildResult> AnswerBuild(Call& call,
                                            const v1::BuildRequest& request);

}  // namespace cabin
