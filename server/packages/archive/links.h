#pragma once

#include "common/path.h"

namespace cabin {

// Whether following `path` from `root` never passes through anything outside
// it, so that it means the same wherever `root` is moved. What it ends at need
// not exist. False for a loop.
bool StaysInside(const Path& root, const Path& path);

}  // namespace cabin
