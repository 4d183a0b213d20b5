#pragma once

#include "absl/status/statusor.h"
#include "cabin/v1/build.pb.h"
#include "server/service/call.h"

namespace cabin {

// Waits for builds that are using the directory.
absl::StatusOr<v1::CleanResult> AnswerClean(Call& call,
                                            const v1::CleanRequest& request);

}  // namespace cabin
