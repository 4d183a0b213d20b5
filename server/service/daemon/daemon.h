#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "server/service/daemon/admission.h"
#include "server/service/daemon/housekeeper.h"
#include "server/service/daemon/listener.h"
#include "server/service/engine.h"

namespace cabin {

struct DaemonOptions {
  Path state_directory;
  WatchOptions watch;
  Admission::Tenure tenure = Admission::Tenure::kFixed;
  std::optional<std::chrono::seconds> idle_time;
};

// What the RPC handlers need of the running daemon.
struct Daemon {
  Engine& engine;
  Admission& admission;
  Housekeeper& housekeeper;
  Path socket;  // Empty for a private daemon.
  std::chrono::steady_clock::time_point started;
};

// Both return once the daemon has been told to stop, or has decided to, and its
// calls have finished.
void ServeSocket(const DaemonOptions& options, Listener listener);
// For one client; it ends with the connection.
void ServeConnection(const DaemonOptions& options, UniqueFd connection);

}  // namespace cabin
