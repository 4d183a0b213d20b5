#pragma once

#include <cstddef>
#include <string>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// As View::Read, but refuses a larger file without reading any of it.
absl::StatusOr<std::string> ReadAtMost(View& view, const Path& path,
                                       size_t mebibytes);

}  // namespace cabin
