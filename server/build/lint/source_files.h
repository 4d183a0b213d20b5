#pragma once

#include <string>
#include <vector>

#include "server/project/project.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct SourceFilter {
  // Files or directories, from the caller's directory.
  std::vector<std::string> excluded_paths;
  bool honor_ignore_files = true;
  // Submodules and other clones, whose files are not the user's to rewrite.
  bool enter_repositories = false;
};

// The C and C++ sources and headers below the selected packages' directories:
// absolute, sorted and unique. Leaves out links, hidden entries, the usual
// output directories, the build directory, the source cache and every other
// package that the project names. Stops short if the request is cancelled.
std::vector<std::string> FindSourceFiles(View& view, const Project& project,
                                         const SourceFilter& filter);

}  // namespace cabin
