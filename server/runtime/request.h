#pragma once

#include <sys/types.h>

#include <memory>
#include <vector>

#include "common/path.h"
#include "common/process_limits.h"
#include "common/variables.h"
#include "server/runtime/download_observer.h"
#include "server/runtime/process/cancellation.h"

namespace cabin {

// Limits on what one request may do.
struct Policy {
  bool offline = false;  // Make no connection.
  bool locked = false;   // The lockfile must suffice, and is never written.
  bool frozen = false;   // Do not fill the source cache. Implies the other two.
};

// The caller's world. Code in the daemon uses this, never the daemon's own
// working directory, environment or umask.
struct Request {
  Path working_directory;
  Environment environment;
  mode_t umask = 022;
  ProcessLimits limits;
  Policy policy;
  // The directories that it must stay in, links resolved. Empty: anywhere.
  std::vector<Path> allowed_roots;
  std::shared_ptr<Cancellation> cancellation = std::make_shared<Cancellation>();
  DownloadObserver downloads;
};

}  // namespace cabin
