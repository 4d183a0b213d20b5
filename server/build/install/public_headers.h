#pragma once

#include <string>
#include <vector>

#include "server/build/plan/build_setup.h"

namespace cabin {

struct PublicHeader {
  std::string name;  // As an #include spells it.
  std::string path;
};

// The headers under the `include-dirs` of `library`, and those that its steps
// will generate. Leaves out hidden files, its `private-include-dirs`, the build
// directory, other packages, and links that lead out of a third-party package.
// Of two with one name, gives the one that a compiler would find.
std::vector<PublicHeader> PublicHeaders(View& view, const BuildSetup& setup,
                                        const TargetNode& library);

}  // namespace cabin
