// Unix stream sockets, at paths of any length.
#pragma once

#include <sys/socket.h>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "common/unique_fd.h"

namespace cabin {

// NotFound if nobody listens there, whether or not a socket file remains.
absl::StatusOr<UniqueFd> ConnectTo(const Path& path);

// Creates the socket file, which only this user may connect to.
absl::StatusOr<UniqueFd> ListenAt(const Path& path);

// The process at the other end, as the kernel knows it.
ucred PeerOf(const UniqueFd& connection);

}  // namespace cabin
