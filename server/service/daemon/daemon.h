#pragma once

#include <chrono>
#include <functional>
#include <vector>

#include "server/service/daemon/admission.h"
#include "server/service/daemon/call_statistics.h"
#include "server/service/daemon/engine_keeper.h"
#include "server/service/daemon/housekeeper.h"
#include "server/service/daemon/listener.h"
#include "server/service/daemon/options.h"

namespace cabin {

// What the RPC handlers need of the running daemon.
struct Daemon {
  const DaemonOptions& options;
  EngineKeeper& engines;
  Admission& admission;
  Housekeeper& housekeeper;
  std::chrono::steady_clock::time_point started =
      std::chrono::steady_clock::now();
  CallStatistics calls;
};

// Both return once the daemon has been told to stop, or has decided to, and its
// calls and uploads have finished.
//
// `listeners` are those of the options' Unix endpoints. `on_ready` is called
// once the TCP ones are open too.
absl::Status ServeEndpoints(const DaemonOptions& options,
                            std::vector<Listener> listeners,
                            const std::function<absl::Status()>& on_ready);
// For one client; it ends with the connection.
absl::Status ServeConnection(const DaemonOptions& options, UniqueFd connection);

// Such as "unix:/run/cabind.sock" and "127.0.0.1:7000".
std::vector<std::string> AddressesOf(const DaemonOptions& options);

// The error for when one of `endpoints` could not be opened.
absl::Status CannotListen(const std::vector<TcpEndpoint>& endpoints);

}  // namespace cabin
