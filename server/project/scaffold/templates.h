#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/path.h"

namespace cabin {

enum class ScaffoldKind { kExecutable, kLibrary };

struct ScaffoldFile {
  Path path;  // Relative to the package.
  std::string contents;
};

// The files of a new package. The manifest is last, so that a directory does
// not become a package before its sources are there.
std::vector<ScaffoldFile> ScaffoldFiles(ScaffoldKind kind,
                                        std::string_view name);

}  // namespace cabin
