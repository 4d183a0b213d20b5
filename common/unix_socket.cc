#include "common/unix_socket.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <algorithm>

#include "common/diagnostic.h"
#include "common/strings.h"

namespace cabin {
namespace {

struct Address {
  sockaddr_un name{.sun_family = AF_UNIX};
  // An address holds 108 bytes, so a longer path goes through this.
  UniqueFd directory;

  const sockaddr* get() const {
    return reinterpret_cast<const sockaddr*>(&name);
  }
};

absl::StatusOr<Address> AddressOf(const Path& path) {
  Address address;
  std::string name = path;
  if (name.size() >= sizeof address.name.sun_path) {
    address.directory.Reset(
        open(path.parent_path().c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
    if (!address.directory) return FileError("reach", path.native(), errno);
    name = Cat("/proc/self/fd/", address.directory.get(), '/', path.filename());
  }
  if (name.size() >= sizeof address.name.sun_path) {
    return InvalidInput(
        {.code = "cabin::daemon::invalid_address",
         .message = Cat("the socket's file name `", path.filename(),
                        "` is too long for a Unix socket address"),
         .help = "use at most 80 bytes after the last slash in CABIN_DAEMON"});
  }
  std::ranges::copy(name, address.name.sun_path);
  return address;
}

UniqueFd NewSocket() {
  return UniqueFd(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
}

}  // namespace

absl::StatusOr<UniqueFd> ConnectTo(const Path& path) {
  CABIN_ASSIGN_OR_RETURN(const Address address, AddressOf(path));
  UniqueFd connection = NewSocket();
  if (connect(connection.get(), address.get(), sizeof address.name) == 0) {
    return connection;
  }
  return FileError("connect to", path.native(),
                   errno == ECONNREFUSED ? ENOENT : errno);
}

absl::StatusOr<UniqueFd> ListenAt(const Path& path) {
  CABIN_ASSIGN_OR_RETURN(const Address address, AddressOf(path));
  UniqueFd listener = NewSocket();
  if (fchmod(listener.get(), 0600) != 0 ||
      bind(listener.get(), address.get(), sizeof address.name) != 0 ||
      listen(listener.get(), SOMAXCONN) != 0) {
    return FileError("listen on", path.native(), errno);
  }
  return listener;
}

ucred PeerOf(const UniqueFd& connection) {
  ucred peer{.pid = 0, .uid = static_cast<uid_t>(-1)};
  socklen_t size = sizeof peer;
  getsockopt(connection.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size);
  return peer;
}

}  // namespace cabin
