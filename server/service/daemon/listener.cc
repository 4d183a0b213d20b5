#include "server/service/daemon/listener.h"

#include <fcntl.h>

#include <algorithm>

#include "common/diagnostic.h"
#include "common/lock_file.h"
#include "common/shell_words.h"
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

// By the groups that the process had when it connected.
bool IsInGroup(const UniqueFd& connection, gid_t group) {
  socklen_t size = 0;
  getsockopt(connection.get(), SOL_SOCKET, SO_PEERGROUPS, nullptr, &size);
  std::vector<gid_t> groups(size / sizeof(gid_t));
  if (getsockopt(connection.get(), SOL_SOCKET, SO_PEERGROUPS, groups.data(),
                 &size) != 0)
    groups.clear();
  return PeerOf(connection).gid == group ||
         std::ranges::count(groups, group) > 0;
}

absl::Status Share(const Path& path, gid_t group, mode_t mode) {
  if (lchown(path.c_str(), static_cast<uid_t>(-1), group) == 0 &&
      chmod(path.c_str(), mode) == 0) {
    return absl::OkStatus();
  }
  Diagnostic error = DiagnosticOf(FileError("share", path.native(), errno));
  error.help = "add the daemon's user to the listener's group";
  return FailedPrecondition(error);
}

}  // namespace

absl::StatusOr<Listener> Listener::Open(const UnixEndpoint& endpoint) {
  const Path& path = endpoint.location.path;
  const bool had_directory = StampAt(path.parent_path()).mode != 0;
  CABIN_RETURN_IF_ERROR(PrepareSocketDirectory(endpoint.location));
  if (endpoint.group && !had_directory) {
    CABIN_RETURN_IF_ERROR(Share(path.parent_path(), *endpoint.group, 0750));
  }
  CABIN_ASSIGN_OR_RETURN(const UniqueFd lock, LockPath(path));
  if (const Stamp old = StampAt(path); old.mode != 0 && !S_ISSOCK(old.mode)) {
    return FailedPrecondition(
        {.code = "cabin::daemon::invalid_address",
         .message = Cat('`', path, "` exists and is not a socket"),
         .help = "move it away, or set CABIN_DAEMON to another path"});
  }
  absl::Status reached = ConnectTo(path).status();
  if (reached.ok()) {
    return ToStatus(
        absl::StatusCode::kAlreadyExists,
        {.code = "cabin::daemon::already_running",
         .message = Cat("a daemon already listens on `", path, '`'),
         .help = Cat("stop it first with `CABIN_DAEMON=",
                     ShellQuote(Cat("unix:", path)), " cabin daemon stop`")});
  }
  if (!absl::IsNotFound(reached)) return reached;
  unlink(path.c_str());

  Listener listener;
  listener.path_ = path;
  listener.group_ = endpoint.group;
  CABIN_ASSIGN_OR_RETURN(listener.socket_, ListenAt(path));
  fcntl(listener.fd(), F_SETFL, O_NONBLOCK);
  if (endpoint.group) CABIN_RETURN_IF_ERROR(Share(path, *endpoint.group, 0660));
  listener.file_ = StampAt(path);
  return listener;
}

absl::StatusOr<UniqueFd> Listener::Accept() {
  while (true) {
    UniqueFd connection(
        accept4(fd(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    if (!connection) {
      if (errno == EAGAIN || errno == ECONNABORTED) return connection;
      return FileError("accept a connection on", path_.native(), errno);
    }
    const uid_t peer = PeerOf(connection).uid;
    if (peer == geteuid() || (group_ && IsInGroup(connection, *group_)))
      return connection;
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
