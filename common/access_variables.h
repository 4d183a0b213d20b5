// The variables that say how to reach another machine and log in to it. They
// differ between sessions and jobs, and change nothing that is built, so they
// are never part of a key.
#pragma once

#include <string_view>

#include "common/variables.h"

namespace cabin {

enum class AccessUse {
  kNone,
  kFetching,  // For git, its helpers and downloads.
  // That, and for a launcher such as distcc, which may run ssh.
  kBuildHosts,
};

// `environment` supplies CABIN_FETCH_ENV, which names more for fetching.
AccessUse AccessUseOf(std::string_view name, const Environment& environment);

// Whether it is a forge's token that neither CABIN_FETCH_ENV nor CABIN_PASS_ENV
// names. A daemon on TCP is somebody else's, and does not get those.
bool IsUnnamedToken(std::string_view name, const Environment& environment);

}  // namespace cabin
