#pragma once

#include <string>

#include "server/service/daemon/daemon.h"

namespace cabin {

// In Prometheus's text format. It holds no path and no name of the user's.
std::string MetricsOf(Daemon& daemon);

}  // namespace cabin
