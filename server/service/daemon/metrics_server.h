#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "server/service/daemon/daemon.h"

struct MHD_Daemon;

namespace cabin {

// Answers GET /metrics, on a thread of its own, until it is destroyed.
using MetricsServer = std::unique_ptr<MHD_Daemon, void (*)(MHD_Daemon*)>;

absl::StatusOr<MetricsServer> ServeMetrics(Daemon& daemon,
                                           const TcpEndpoint& endpoint);

}  // namespace cabin
