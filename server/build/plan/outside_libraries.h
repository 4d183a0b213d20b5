// The libraries that targets use and Cabin does not build: system dependencies
// and `link-libs`.
#pragma once

#include <string>
#include <vector>

#include "server/build/plan/build_setup.h"

namespace cabin {

// For a compile in `target`: from its own package's system dependencies, and
// from those of the libraries below it, whose headers may include theirs.
SystemFlags SystemFlagsOf(const BuildSetup& setup, TargetId target,
                          Language language);

// Each list has what a package names before what its dependencies name.
struct OutsideLibraries {
  SystemLibraries system;
  // A list for each package, in the order and with the repeats that it wrote.
  std::vector<std::vector<std::string>> link_libs;
};

// For a link of `roots` and all that they reach.
OutsideLibraries OutsideLibrariesOf(const BuildSetup& setup,
                                    const std::vector<TargetId>& roots);

// The end of the command that links `target`.
std::vector<std::string> OutsideLinkFlags(const BuildSetup& setup,
                                          TargetId target);

}  // namespace cabin
