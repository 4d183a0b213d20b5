#pragma once

#include "absl/status/statusor.h"
#include "cabin/v1/publish.pb.h"
#include "server/service/call.h"

namespace cabin {

absl::StatusOr<v1::PackResult> AnswerPack(Call& call,
                                          const v1::PackRequest& request);

absl::StatusOr<v1::PublishResult> AnswerPublish(
    Call& call, const v1::PublishRequest& request);

absl::StatusOr<v1::VendorResult> AnswerVendor(Call& call,
                                              const v1::VendorRequest& request);

}  // namespace cabin
