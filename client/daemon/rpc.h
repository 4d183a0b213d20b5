#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "client/daemon/connection.h"

namespace cabin {

// How to notice that a local daemon is stopped or stuck, and not just at work.
struct Watchdog {
  // After this long without a response, the daemon is asked for its status. It
  // has as long to answer, and is asked twice.
  std::chrono::milliseconds patience = std::chrono::seconds(3);
  // Called at most once. The call goes on, however long it takes.
  std::function<void()> on_unresponsive;
};

// Makes one gRPC call over `connection`, and closes it. `method` is such as
// "/cabin.v1.BuildService/Build"; messages are serialised. The status is
// gRPC's, with no diagnostic.
absl::Status CallOver(Connection connection, std::string_view method,
                      const std::string& request,
                      absl::FunctionRef<void(std::string_view)> on_response,
                      const Watchdog& watchdog = {});

}  // namespace cabin
