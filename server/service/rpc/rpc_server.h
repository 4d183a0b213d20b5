#pragma once

#include <memory>

#include "common/unique_fd.h"

namespace cabin {

struct Daemon;

// The gRPC services. It listens on nothing itself: the daemon accepts
// connections, checks who is calling, and hands them over.
class RpcServer {
 public:
  explicit RpcServer(Daemon& daemon);
  ~RpcServer();

  // `connection` must be non-blocking.
  void Adopt(UniqueFd connection);

  // Gives slow readers a moment, then cancels whatever is left.
  void Shutdown();

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace cabin
