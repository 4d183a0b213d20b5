// The two files in lib/cmake/PACKAGE that `find_package(PACKAGE)` reads.
#pragma once

#include <vector>

#include "server/build/install/installed_file.h"
#include "server/build/install/library_usage.h"

namespace cabin {

struct CMakeTarget {
  const Target* target = nullptr;
  LibraryUsage usage;
};

// Imports each as PACKAGE::TARGET.
InstalledFile CMakeConfigFile(const PackageManifest& package,
                              const std::vector<CMakeTarget>& targets);

// Accepts a version as a `^` requirement would, and a range as it is written.
InstalledFile CMakeVersionFile(const PackageManifest& package);

}  // namespace cabin
