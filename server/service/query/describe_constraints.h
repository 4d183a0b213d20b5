#pragma once

#include "cabin/v1/env.pb.h"
#include "server/project/config/config.h"
#include "server/project/envs/cell.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// What the root manifest and `cell`, which may be null, require, and whether
// that is met. Fails only if nothing could meet it.
absl::StatusOr<v1::ConstraintReport> DescribeConstraints(
    View& view, const Workspace& workspace, const Config& config,
    const EnvCell* cell);

}  // namespace cabin
