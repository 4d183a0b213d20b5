#pragma once

#include <memory>

#include "absl/status/status.h"
#include "common/unique_fd.h"

namespace cabin {

struct Daemon;

// The gRPC services. It listens only on TCP: on a Unix socket the daemon
// accepts connections, checks who is calling, and hands them over.
class RpcServer {
 public:
  explicit RpcServer(Daemon& daemon);
  ~RpcServer();

  // Before any other call. Fails if a TCP endpoint cannot be opened.
  absl::Status Start();

  // Has the health service say so from now on.
  void ReportNotServing();

  // `connection` must be non-blocking.
  void Adopt(UniqueFd connection);

  // Gives slow readers a moment, then cancels whatever is left.
  void Shutdown();

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace cabin
