#include <poll.h>
#include <sys/syscall.h>

#include <csignal>
#include <thread>

#include "cabin/v1/daemon.pb.h"
#include "client/commands/commands.h"
#include "client/daemon/launcher.h"
#include "client/flags.h"
#include "client/output/byte_size.h"
#include "client/output/proto_json.h"
#include "client/read_file.h"
#include "common/daemon_paths.h"
#include "common/strings.h"
#include "common/unix_socket.h"

namespace cabin {
namespace {

using std::chrono::milliseconds;

absl::StatusOr<v1::DaemonStatus> AskStatus(
    Session& session, absl::StatusOr<Connection> connection) {
  CABIN_RETURN_IF_ERROR(connection.status());
  v1::DaemonStatus status;
  CABIN_RETURN_IF_ERROR(session.Ask(*std::move(connection),
                                    "DaemonService/Status", v1::StatusRequest(),
                                    status));
  return status;
}

absl::StatusOr<int> Start(Session& session) {
  const bool was_running = ConnectToDaemon(session.environment()).ok();
  CABIN_ASSIGN_OR_RETURN(
      const v1::DaemonStatus status,
      AskStatus(session, ConnectOrStartDaemon(session.environment())));
  session.terminal().Status(
      was_running ? "Running" : "Started",
      Cat("cabind ", status.version(), " (pid ", status.pid(), ')'));
  return 0;
}

// `process` is a pidfd, or holds nothing on a kernel without them.
void WaitUntilGone(pid_t pid, const UniqueFd& process) {
  constexpr int kMostLooks = 100;
  pollfd exit{.fd = process.get(), .events = POLLIN};
  while (process && poll(&exit, 1, -1) < 0 && errno == EINTR) {
  }
  // Its pid answers until init has reaped it, which in a container may be
  // never.
  for (int look = 0; pid > 0 && look < kMostLooks && kill(pid, 0) == 0;
       ++look) {
    std::this_thread::sleep_for(milliseconds(process ? 2 : 100));
  }
}

absl::StatusOr<int> Stop(Session& session) {
  absl::StatusOr<Connection> connection =
      ConnectToDaemon(session.environment());
  if (absl::IsNotFound(connection.status())) {
    session.terminal().Status("Stopped", "nothing: no daemon is running");
    return 0;
  }
  CABIN_RETURN_IF_ERROR(connection.status());
  const UniqueFd* socket = std::get_if<UniqueFd>(&*connection);
  if (socket == nullptr) {
    return FailedPrecondition(
        {.code = "cabin::daemon::not_local",
         .message = "`cabin daemon stop` does not stop a daemon on TCP",
         .help = "send it SIGTERM on its own machine, as `systemctl stop "
                 "cabind` does"});
  }
  const ucred daemon = PeerOf(*socket);
  const UniqueFd process(
      static_cast<int>(syscall(SYS_pidfd_open, daemon.pid, 0)));
  v1::StopResponse response;
  const absl::Status asked =
      session.Ask(*std::move(connection), "DaemonService/Stop",
                  v1::StopRequest(), response);
  // Our own daemon hangs up only if it is leaving already.
  if (!absl::IsUnavailable(asked) || daemon.uid != geteuid()) {
    CABIN_RETURN_IF_ERROR(asked);
  }
  if (response.active_requests() > 0) {
    session.terminal().Status(
        "Waiting", Cat("for ", Counted(response.active_requests(), "command"),
                       " to finish"));
  }
  WaitUntilGone(daemon.pid, process);
  session.terminal().Status("Stopped", Cat("cabind (pid ", daemon.pid, ')'));
  return 0;
}

std::string Describe(const v1::DaemonStatus& status) {
  std::string text = Cat(
      "cabind ", status.version(), " is running",
      "\n  pid:        ", status.pid(), "\n  socket:     ",
      status.addresses().size() <= 1 && !status.socket().empty()
          ? status.socket()
          : Join(status.addresses(), ", "),
      "\n  log:        ",
      status.log_file().empty() ? "its stderr" : status.log_file(),
      "\n  uptime:     ", status.uptime_seconds(), " s",
      "\n  memory:     ", ByteSize(status.memory_bytes()),
      "\n  commands:   ", status.active_requests(), " active, sharing ",
      Counted(status.job_slots(), "job slot"),
      "\n  cache:      ", Counted(status.cache().entries(), "result"), ", ",
      ByteSize(status.cache().bytes()), "\n  watcher:    ",
      status.watcher().enabled() ? Cat(status.watcher().watches(), " watched")
                                 : "off",
      "\n  workspaces: ", status.workspaces().size(), '\n');
  for (const std::string& root : status.workspaces())
    Append(text, "    ", root, '\n');
  return text;
}

absl::StatusOr<int> ShowStatus(Session& session, Format format) {
  const absl::StatusOr<v1::DaemonStatus> status =
      AskStatus(session, ConnectToDaemon(session.environment()));
  if (absl::IsNotFound(status.status())) {
    return FailedPrecondition(
        {.code = "cabin::daemon::not_running",
         .message = "no daemon is running",
         .help = "any command starts one, as does `cabin daemon start`"});
  }
  CABIN_RETURN_IF_ERROR(status.status());
  session.terminal().Out(format == Format::kJson
                             ? ToJson(*status, JsonLayout::kIndented)
                             : Describe(*status));
  return 0;
}

absl::StatusOr<int> ShowLog(Session& session) {
  Path log;
  if (const auto status =
          AskStatus(session, ConnectToDaemon(session.environment()));
      status.ok()) {
    log = status->log_file();
  } else {
    CABIN_ASSIGN_OR_RETURN(const Path state,
                           LocateStateDirectory(session.environment()));
    log = LogFileIn(state);
  }
  if (log.empty()) {
    return FailedPrecondition(
        {.code = "cabin::daemon::no_log",
         .message = "this daemon logs to its stderr",
         .help = "under systemd, run `journalctl -u cabind`"});
  }
  const absl::StatusOr<std::string> text = ReadWholeFile(log);
  if (!text.ok()) {
    return FailedPrecondition(
        {.code = "cabin::daemon::no_log",
         .message = Cat("there is no log to read at `", log, '`'),
         .help = "a daemon writes one from when it starts"});
  }
  session.terminal().Out(*text);
  return 0;
}

}  // namespace

void DefineDaemon(Command& cabin, Session& /*session*/) {
  Command& daemon =
      cabin.Subcommand("daemon", "Start, stop or inspect the daemon");
  daemon.Subcommand("start", "Start it, unless it is running").run = Start;
  daemon
      .Subcommand("stop", "Let its commands finish, and wait until it is gone")
      .run = Stop;
  Command& status = daemon.Subcommand("status", "Show what it holds");
  auto& format = status.State<Format>();
  AddFormatFlag(status, format);
  status.run = [&](Session& session) { return ShowStatus(session, format); };
  daemon.Subcommand("logs", "Print its log").run = ShowLog;
}

}  // namespace cabin
