#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "server/project/features/features.h"
#include "server/project/workspace/workspace.h"

namespace cabin {

// `base` as the one cell that `selector` names sees it: the members have the
// cell's dependencies and standards. Constraints are not checked.
absl::StatusOr<Workspace> WorkspaceInCell(const Workspace& base,
                                          std::string_view selector);

// `request`, after the features of the workspace's cell, if it has one.
FeatureRequest WithCellFeatures(const Workspace& workspace,
                                FeatureRequest request);

}  // namespace cabin
