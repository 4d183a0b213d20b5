#pragma once

#include "cabin/v1/model.pb.h"
#include "client/query/json_writer.h"

namespace cabin {

// One item of `packages` in the output of `cabin metadata`.
void WritePackage(JsonWriter& json, const v1::PackageInfo& package);

}  // namespace cabin
