#pragma once

#include "absl/status/statusor.h"
#include "cabin/v1/common.pb.h"
#include "server/project/project.h"

namespace cabin {

// With the registry packages and ports that need no download. Warns if any is
// left out.
absl::StatusOr<Shared<Project>> LoadProjectToInspect(
    View& view, const v1::Configuration& configuration);

// The same, split as a build would be: see SplitByMember.
absl::StatusOr<Shared<Project>> LoadFormsToInspect(
    View& view, const v1::Configuration& configuration);

}  // namespace cabin
