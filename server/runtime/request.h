#pragma once

#include <sys/types.h>

#include <atomic>
#include <cstdint>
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

inline uint64_t NextRequestSerial() {
  static std::atomic<uint64_t> last = 0;
  return ++last;
}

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
  uint64_t serial = NextRequestSerial();  // Only a copy has the same.
};

}  // namespace cabin
