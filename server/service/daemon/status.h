#pragma once

#include "cabin/v1/daemon.pb.h"
#include "server/service/daemon/daemon.h"

namespace cabin {

v1::DaemonStatus StatusOf(Daemon& daemon);

// Of this process.
uint64_t ResidentBytes();

}  // namespace cabin
