// Where the client and the daemon find each other and the daemon's state.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "common/variables.h"

namespace cabin {

// The gRPC metadata key of the version handshake; see daemon.proto.
inline constexpr char kClientVersionKey[] = "cabin-client-version";

// Holds "Bearer TOKEN" in a call over TCP.
inline constexpr char kAuthorizationKey[] = "authorization";

// A private daemon inherits its one connection as this descriptor.
inline constexpr int kPrivateConnectionFd = 3;

struct SocketLocation {
  Path path;
  // We chose the directory, so it must be this user's alone.
  bool is_default = false;
};

// From CABIN_DAEMON, else under XDG_RUNTIME_DIR, else under /tmp.
absl::StatusOr<SocketLocation> LocateSocket(const Environment& environment);

// Whether this user can write in the directory, or can create it.
bool CanWriteDirectory(Path path);

// Stands in for ~/.cache/cabin where that cannot be written, as in a container
// that is run under a bare user id. `tmpdir` is the value of TMPDIR.
std::optional<Path> SpareCacheDirectory(
    const std::optional<std::string>& tmpdir);

// From CABIN_STATE_DIR, else under XDG_CACHE_HOME, else under HOME; and if that
// cannot be written, under the spare directory.
absl::StatusOr<Path> LocateStateDirectory(const Environment& environment);

inline Path LogFileIn(const Path& state_directory) {
  return state_directory / "cabind.log";
}

// Creates the socket's directory if needed. Refuses a default one that another
// user owns or could write to, since they could then pose as the daemon.
absl::Status PrepareSocketDirectory(const SocketLocation& socket);

}  // namespace cabin
