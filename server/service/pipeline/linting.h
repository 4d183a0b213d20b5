#pragma once

#include "absl/status/statusor.h"
#include "cabin/v1/lint.pb.h"
#include "server/service/call.h"

namespace cabin {

absl::StatusOr<v1::FormatResult> AnswerFormat(Call& call,
                                              const v1::FormatRequest& request);

// Holds the `dev` directory meanwhile, so that no build rewrites the database.
absl::StatusOr<v1::TidyResult> AnswerTidy(Call& call,
                                          const v1::TidyRequest& request);

}  // namespace cabin
