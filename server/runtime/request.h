#pragma once

#include <sys/types.h>

#include <memory>

#include "common/path.h"
#include "common/variables.h"
#include "server/runtime/process/cancellation.h"

namespace cabin {

// The caller's world. Code in the daemon uses this, never the daemon's own
// working directory, environment or umask.
struct Request {
  Path working_directory;
  Environment environment;
  mode_t umask = 022;
  std::shared_ptr<Cancellation> cancellation = std::make_shared<Cancellation>();
};

}  // namespace cabin
