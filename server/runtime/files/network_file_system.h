#pragma once

#include "common/path.h"

namespace cabin {

// Whether other hosts may have the existing `path` mounted too.
bool IsOnNetworkFileSystem(const Path& path);

}  // namespace cabin
