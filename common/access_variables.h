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

}  // namespace cabin
