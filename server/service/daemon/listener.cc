#include "server/service/daemon/listener.h"

#include <fcntl.h>

#include "common/diagnostic.h"
#include "common/strings.h"
#include "common/unix_socket.h"
#include "server/runtime/log.h"

namespace cabin {
namespace {

Stamp StampAt(const Path& path) {
  struct stat status;
  return lstat(path.c_str(), &status) == 0 ? Stamp::Of(status) : Stamp();
}

absl::StatusOr<UniqueFd> LockPath(const Path& socket) {
  return LockFile(Cat(socket, ".lock"));
}

}  // namespace

absl::StatusOr<Listener> Listener::Open(const SocketLocation& location) {
  const Path& path = location.path;
  CABIN_RETURN_IF_ERROR(PrepareSocketDirectory(location));
  CABIN_ASSIGN_OR_RETURN(const UniqueFd lock, LockPath(path));
  if (const Stamp old = StampAt(path); old.mode != 0 && !S_ISSOCK(old.mode)) {
    return FailedPrecondition(
        {.code = "cabin::daemon::invalid_address",
         .message = Cat('`', path, "` exists and is not a socket"),
         .help = "move it away, or set CABIN_DAEMON to another path"});
  }
  absl::Status reached = ConnectTo(path).status();
  if (reached.ok()) {
    return ToStatus(absl::StatusCode::kAlreadyExists,
                    {.code = "cabin::daemon::already_running",
                     .message = Cat("a daemon already listens on `", path, '`'),
                     .help = "stop it first with `cabin daemon stop`"});
  }
  if (!absl::IsNotFound(reached)) return reached;
  unlink(path.c_str());

  Listener listener;
  listener.path_ = path;
  CABIN_ASSIGN_OR_RETURN(listener.socket_, ListenAt(path));
  fcntl(listener.fd(), F_SETFL, O_NONBLOCK);
  listener.file_ = StampAt(path);
  return listener;
}

UniqueFd Listener::Accept() {
  while (true) {
    UniqueFd connection(
        accept4(fd(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    if (!connection) return connection;
    const uid_t peer = PeerOf(connection).uid;
    if (peer == geteuid()) return connection;
    Log(Cat("refused a connection from uid ", peer));
  }
}

bool Listener::IsReachable() const { return StampAt(path_).IsSameInode(file_); }

void Listener::RemovePath() {
  // Checked first too, or the lock file would reappear in a deleted tree.
  if (!IsReachable()) return;
  const absl::StatusOr<UniqueFd> lock = LockPath(path_);
  if (IsReachable()) unlink(path_.c_str());
}

}  // namespace cabin
