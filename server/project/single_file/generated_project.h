// A lone source file is built as an ordinary package, which is generated in
// build/cabin/NAME/ under the working directory.
//
// Only cabin.toml and main.c or main.cc are written there, and only when they
// would change. The lockfile, .cabin/ and outputs are never touched. Both
// functions return the path of the manifest.
#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// `file` counts from the working directory.
absl::StatusOr<Path> GenerateProjectForFile(View& view, std::string_view file);

// `code` is C++.
absl::StatusOr<Path> GenerateProjectForCode(View& view, std::string_view code);

}  // namespace cabin
