// Finding and starting the `cabind` beside this executable.
#pragma once

#include <sys/types.h>

#include "absl/status/statusor.h"
#include "client/daemon/connection.h"
#include "common/variables.h"

namespace cabin {

// NotFound if no daemon is running on the Unix socket.
absl::StatusOr<Connection> ConnectToDaemon(const Environment& environment);

// Of several clients that find no daemon, one starts it and the others wait.
// One on TCP is never started.
absl::StatusOr<Connection> ConnectOrStartDaemon(const Environment& environment);

// A daemon for one call. Destruction waits for it to end.
class PrivateDaemon {
 public:
  PrivateDaemon() = default;
  PrivateDaemon(const PrivateDaemon&) = delete;
  PrivateDaemon& operator=(const PrivateDaemon&) = delete;
  ~PrivateDaemon();

  // Returns the connection to it.
  absl::StatusOr<Connection> Start(const Environment& environment);
  // 0 until it is started.
  pid_t pid() const { return pid_; }

 private:
  pid_t pid_ = 0;
  UniqueFd connection_;
};

}  // namespace cabin
