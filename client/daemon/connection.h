#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <variant>

#include "absl/status/statusor.h"
#include "common/keepalive.h"
#include "common/tcp_address.h"
#include "common/unique_fd.h"
#include "common/variables.h"

namespace cabin {

// A daemon on TCP, which each call connects to.
struct TcpDaemon {
  TcpAddress address;
  std::string token;
  // The certificates to trust, in PEM; if empty, the system's. Absent: no TLS.
  std::optional<std::string> authorities;
  std::chrono::milliseconds silence_before_ping = kSilenceBeforePing;
};

// The way to a daemon, for one call.
using Connection = std::variant<UniqueFd, TcpDaemon>;

// From CABIN_DAEMON, CABIN_DAEMON_TOKEN and CABIN_DAEMON_CA. Nothing unless the
// first is HOST:PORT. The token never leaves the machine without TLS.
absl::StatusOr<std::optional<TcpDaemon>> FindTcpDaemon(
    const Environment& environment);

}  // namespace cabin
