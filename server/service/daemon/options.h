// How one daemon is set up. docs/shared-daemon.md describes the config file.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "common/daemon_paths.h"
#include "common/tcp_address.h"
#include "server/runtime/log.h"
#include "server/service/daemon/admission.h"
#include "server/service/foundation.h"

namespace cabin {

struct UnixEndpoint {
  SocketLocation location;
  // Its members are admitted, besides the daemon's own user.
  std::optional<gid_t> group;
};

struct TcpEndpoint {
  // Both in PEM.
  struct Tls {
    std::string certificate;
    std::string key;
  };

  TcpAddress address;
  std::optional<Tls> tls;  // Absent only on loopback.
};

// What callers may do.
struct AccessRules {
  // Asked of every caller over TCP. Set if there is a TcpEndpoint.
  std::string token;
  std::vector<Path> allowed_roots;  // With links resolved. Empty: anywhere.
  Environment environment;  // Replaces these variables of every request.
};

enum class LogDestination { kFile, kStderr };

struct DaemonOptions {
  EngineOptions engine;
  Admission::Tenure tenure = Admission::Tenure::kFixed;
  std::optional<std::chrono::seconds> idle_time;

  std::vector<UnixEndpoint> unix_endpoints;
  std::vector<TcpEndpoint> tcp_endpoints;
  std::optional<TcpEndpoint> metrics_endpoint;
  AccessRules access;
  uint32_t most_requests = 1024;
  uint64_t largest_request = uint64_t{4} << 20;

  LogFormat log_format = LogFormat::kText;
  LogDestination log_destination = LogDestination::kFile;
};

}  // namespace cabin
