#pragma once

#include <optional>

#include "absl/status/statusor.h"
#include "common/unique_fd.h"
#include "server/runtime/files/stamp.h"
#include "server/service/daemon/options.h"

namespace cabin {

// The daemon's socket. Taking the path and giving it up happen under a file
// lock, so of several daemons that start together exactly one gets it, and one
// that is leaving never removes its successor's. No pid is ever recorded.
class Listener {
 public:
  // Replaces a socket that nobody listens on. AlreadyExists if somebody does.
  static absl::StatusOr<Listener> Open(const UnixEndpoint& endpoint);

  // Holds nothing if no connection is waiting. Other users' are refused,
  // unless they are in the endpoint's group. Fails, and leaves it waiting, for
  // want of descriptors or memory.
  absl::StatusOr<UniqueFd> Accept();

  // False once the path has been removed or given to another socket.
  bool IsReachable() const;

  void RemovePath();

  int fd() const { return socket_.get(); }
  const Path& path() const { return path_; }

 private:
  Path path_;
  std::optional<gid_t> group_;
  UniqueFd socket_;
  Stamp file_;
};

}  // namespace cabin
