#include "client/daemon/launcher.h"

#include <fcntl.h>
#include <sys/wait.h>

#include <array>

#include "client/programs/spawn.h"
#include "common/daemon_paths.h"
#include "common/diagnostic.h"
#include "common/lock_file.h"
#include "common/strings.h"
#include "common/unix_socket.h"

namespace cabin {
namespace {

// The daemon outlives this command and serves others, so it gets only what it
// needs to find its socket and state.
Environment DaemonEnvironment(const Environment& environment) {
  Environment kept;
  for (const char* name :
       {"CABIN_DAEMON", "CABIN_STATE_DIR", "CABIN_WATCH", "CABIN_WATCH_LIMIT",
        "CABIN_IDLE_SECONDS", "XDG_RUNTIME_DIR", "XDG_CACHE_HOME", "HOME",
        "TMPDIR"}) {
    if (const auto value = NonEmptyVariable(environment, name))
      kept[name] = *value;
  }
  return kept;
}

Environment WithLibraryPath(Environment kept, const Environment& environment) {
  constexpr char kName[] = "LD_LIBRARY_PATH";
  if (const auto value = NonEmptyVariable(environment, kName))
    kept[kName] = *value;
  return kept;
}

// The daemon's complaint as our own error. It is worded already.
absl::Status StartFailure(std::string_view printed) {
  Diagnostic error{
      .code = "cabin::daemon::start_failed",
      .message = Cat("the daemon could not start: ", Trim(printed)),
      .help = "run `cabind` by hand to see more"};
  constexpr std::string_view kOpening = "error[";
  constexpr std::string_view kHelp = "\n  help: ";
  const size_t code_end = printed.find("]: ");
  const size_t help = printed.rfind(kHelp);
  if (printed.starts_with(kOpening) && code_end < help &&
      help != std::string::npos) {
    error.code = printed.substr(0, code_end).substr(kOpening.size());
    error.message = Cat("the daemon could not start: ",
                        printed.substr(0, help).substr(code_end + 3));
    error.help = Trim(printed.substr(help + kHelp.size()));
  }
  return FailedPrecondition(error);
}

struct Started {
  pid_t pid = 0;
  std::string complaint;
};

// Returns once the daemon is ready or has failed, which it shows by closing its
// stderr. It inherits no other descriptor but `connection`.
absl::StatusOr<Started> StartDaemon(const Environment& environment,
                                    const char* mode, int connection = -1) {
  const Path program = OwnProgram().parent_path() / "cabind";
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) {
    return FileError("start", program.native(), errno);
  }
  const UniqueFd complaints(ends[0]);
  UniqueFd its_stderr(ends[1]);
  const UniqueFd nothing(open("/dev/null", O_RDWR | O_CLOEXEC));
  std::vector<int> descriptors = {nothing.get(), nothing.get(),
                                  its_stderr.get()};
  if (connection >= 0) descriptors.push_back(connection);
  const absl::StatusOr<pid_t> pid = Spawn({.argv = {program, mode},
                                           .environment = environment,
                                           .descriptors = descriptors,
                                           .new_session = true});
  if (!pid.ok()) {
    Diagnostic failure = DiagnosticOf(pid.status());
    failure.code = "cabin::daemon::start_failed";
    failure.help = "install `cabind` in the same directory as `cabin`";
    return FailedPrecondition(failure);
  }
  its_stderr.Reset();
  Started started{.pid = *pid};
  std::array<char, 1024> buffer;
  for (ssize_t size = 1; size > 0 || (size < 0 && errno == EINTR);) {
    size = read(complaints.get(), buffer.data(), buffer.size());
    if (size > 0) started.complaint.append(buffer.data(), size);
  }
  return started;
}

absl::StatusOr<SocketLocation> CheckedSocket(const Environment& environment) {
  CABIN_ASSIGN_OR_RETURN(SocketLocation socket, LocateSocket(environment));
  if (socket.is_default) CABIN_RETURN_IF_ERROR(PrepareSocketDirectory(socket));
  return socket;
}

}  // namespace

absl::StatusOr<Connection> ConnectToDaemon(const Environment& environment) {
  CABIN_ASSIGN_OR_RETURN(std::optional<TcpDaemon> tcp,
                         FindTcpDaemon(environment));
  if (tcp) return *std::move(tcp);
  CABIN_ASSIGN_OR_RETURN(const SocketLocation socket,
                         CheckedSocket(environment));
  return ConnectTo(socket.path);
}

absl::StatusOr<Connection> ConnectOrStartDaemon(
    const Environment& environment) {
  absl::StatusOr<Connection> connection = ConnectToDaemon(environment);
  if (!absl::IsNotFound(connection.status())) return connection;

  CABIN_ASSIGN_OR_RETURN(const SocketLocation socket,
                         LocateSocket(environment));
  CABIN_RETURN_IF_ERROR(PrepareSocketDirectory(socket));
  CABIN_ASSIGN_OR_RETURN(const UniqueFd turn,
                         LockFile(Cat(socket.path, ".start")));
  connection = ConnectTo(socket.path);
  if (!absl::IsNotFound(connection.status())) return connection;
  // One that has no complaint may have been stopped by someone quicker than us.
  constexpr int kMostStarts = 4;
  Environment variables = DaemonEnvironment(environment);
  for (int start = 1;; ++start) {
    CABIN_ASSIGN_OR_RETURN(const Started started,
                           StartDaemon(variables, "--detach"));
    waitpid(started.pid, nullptr, 0);
    connection = ConnectTo(socket.path);
    if (connection.ok()) return connection;
    if (start == kMostStarts) return StartFailure(started.complaint);
    if (started.complaint.empty()) continue;
    // This shell's libraries serve other clients only if no others will do.
    Environment more = WithLibraryPath(variables, environment);
    if (more == variables) return StartFailure(started.complaint);
    variables = std::move(more);
  }
}

absl::StatusOr<Connection> PrivateDaemon::Start(
    const Environment& environment) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0,
                 ends.data()) != 0) {
    return FileError("start", "cabind", errno);
  }
  connection_.Reset(ends[0]);
  const UniqueFd its_end(ends[1]);
  CABIN_ASSIGN_OR_RETURN(
      const Started started,
      StartDaemon(WithLibraryPath(DaemonEnvironment(environment), environment),
                  "--private", its_end.get()));
  pid_ = started.pid;
  if (!started.complaint.empty()) return StartFailure(started.complaint);
  return UniqueFd(fcntl(connection_.get(), F_DUPFD_CLOEXEC, 0));
}

PrivateDaemon::~PrivateDaemon() {
  if (pid_ == 0) return;
  shutdown(connection_.get(), SHUT_RDWR);
  while (waitpid(pid_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

}  // namespace cabin
