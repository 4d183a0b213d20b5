#pragma once

#include "cabin/v1/model.pb.h"
#include "server/project/project.h"
#include "server/runtime/memo/view.h"
#include "server/service/query/build_survey.h"

namespace cabin {

// Adds to `info`, which DescribePackage gave, the package's steps and the files
// that its targets' patterns and conditions come to.
void DescribeSources(View& view, const Project& project,
                     const BuildSurvey& survey, PackageId id,
                     v1::PackageInfo& info);

}  // namespace cabin
