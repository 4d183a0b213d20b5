// From config files and settings to the API's descriptions of them.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "cabin/v1/model.pb.h"
#include "server/project/config/config.h"
#include "server/runtime/memo/view.h"

namespace cabin {

v1::SettingInfo DescribeSetting(const Sourced<std::string>& setting);

absl::StatusOr<v1::ConfigInfo> DescribeConfig(View& view, const Config& config);

google::protobuf::RepeatedPtrField<v1::SourceReplacement> DescribeReplacements(
    const Config& config);

}  // namespace cabin
