#include "server/service/daemon/start_up.h"

#include <fcntl.h>
#include <malloc.h>
#include <sys/resource.h>

#include <CLI/CLI.hpp>
#include <csignal>

#include "common/diagnostic_text.h"
#include "common/release.h"
#include "common/strings.h"
#include "server/runtime/files/file_io.h"
#include "server/service/daemon/daemon.h"
#include "server/service/daemon/log_file.h"

namespace cabin {
namespace {

constexpr std::chrono::hours kDefaultIdleTime(3);
constexpr rlim_t kWantedDescriptors = 8192;

enum class Mode { kForeground, kDetached, kPrivate };

absl::StatusOr<std::optional<uint32_t>> NumberVariable(
    const Environment& environment, std::string_view name) {
  const std::optional<std::string> text = NonEmptyVariable(environment, name);
  if (!text) return std::nullopt;
  if (const auto number = ParseInteger<uint32_t>(*text)) return number;
  return InvalidInput({.code = "cabin::config::invalid_variable",
                       .message = Cat("invalid ", name, " value `", *text, '`'),
                       .help = "use a whole number, or unset it"});
}

absl::StatusOr<DaemonOptions> ReadOptions(const Environment& environment,
                                          Mode mode) {
  DaemonOptions options;
  CABIN_ASSIGN_OR_RETURN(options.state_directory,
                         LocateStateDirectory(environment));
  CABIN_ASSIGN_OR_RETURN(
      options.watch.enabled,
      ParseBooleanVariable(
          "CABIN_WATCH",
          NonEmptyVariable(environment, "CABIN_WATCH").value_or("on")));
  CABIN_ASSIGN_OR_RETURN(options.watch.limit,
                         NumberVariable(environment, "CABIN_WATCH_LIMIT"));
  CABIN_ASSIGN_OR_RETURN(const std::optional<uint32_t> idle_seconds,
                         NumberVariable(environment, "CABIN_IDLE_SECONDS"));
  // Watches pay for themselves only from the second command on.
  if (mode == Mode::kPrivate) options.watch.enabled = false;
  if (mode == Mode::kDetached) {
    options.tenure = Admission::Tenure::kOnDemand;
    options.idle_time = kDefaultIdleTime;
  }
  if (idle_seconds) options.idle_time = std::chrono::seconds(*idle_seconds);
  if (idle_seconds == 0U) options.idle_time.reset();
  return options;
}

// Sheds what was inherited from whoever happened to start the daemon.
void ResetProcess(Mode mode) {
  closefrom(kPrivateConnectionFd + (mode == Mode::kPrivate ? 1 : 0));
  // No file of ours may take the place of a closed standard stream.
  while (UniqueFd filler = UniqueFd(open("/dev/null", O_RDWR))) {
    if (filler.get() > STDERR_FILENO) break;
    filler.Release();
  }
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  std::signal(SIGCHLD, SIG_DFL);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // Every file is created with an explicit mode, from its request's umask.
  umask(0);
  if (rlimit limit{}; getrlimit(RLIMIT_NOFILE, &limit) == 0) {
    limit.rlim_cur = std::min(limit.rlim_max, kWantedDescriptors);
    setrlimit(RLIMIT_NOFILE, &limit);
  }
  // Each request has new threads, and each arena would keep its own free lists.
  mallopt(M_ARENA_MAX, 4);
  // Or the heap would grow by a system call every few pages.
  mallopt(M_TOP_PAD, 4 << 20);
}

// Returns only in a new process, which has no terminal and is nobody's child.
absl::Status Detach() {
  const pid_t child = fork();
  if (child < 0) return FileError("start", "cabind", errno);
  if (child > 0) _exit(0);
  setsid();
  return absl::OkStatus();
}

absl::Status Run(Mode mode) {
  const Environment environment = ParseEnvironment(environ);
  CABIN_ASSIGN_OR_RETURN(DaemonOptions options, ReadOptions(environment, mode));
  std::optional<SocketLocation> socket;
  if (mode != Mode::kPrivate) {
    CABIN_ASSIGN_OR_RETURN(socket, LocateSocket(environment));
    CABIN_RETURN_IF_ERROR(PrepareSocketDirectory(*socket));
  }
  ResetProcess(mode);
  if (chdir("/") != 0) return FileError("enter", "/", errno);
  CABIN_RETURN_IF_ERROR(CheckCryptoLibrary());
  CABIN_RETURN_IF_ERROR(CreateDirectories(options.state_directory, 0700));
  const Path log = LogFileIn(options.state_directory);
  if (!socket) {
    CABIN_RETURN_IF_ERROR(RedirectOutputTo(log));
    ServeConnection(options, UniqueFd(kPrivateConnectionFd));
    return absl::OkStatus();
  }

  if (mode == Mode::kDetached) CABIN_RETURN_IF_ERROR(Detach());
  CABIN_ASSIGN_OR_RETURN(Listener listener, Listener::Open(*socket));
  if (mode == Mode::kForeground) {
    std::cerr << Cat("cabind: listening on ", socket->path, "; the log is ",
                     log, '\n');
  }
  if (absl::Status redirected = RedirectOutputTo(log); !redirected.ok()) {
    listener.RemovePath();
    return redirected;
  }
  ServeSocket(options, std::move(listener));
  return absl::OkStatus();
}

}  // namespace

int DaemonMain(int argc, char** argv) {
  CLI::App app(
      "The Cabin daemon. `cabin` starts it when needed; run by hand, it stays "
      "in the foreground. CABIN_DAEMON and CABIN_STATE_DIR say where it "
      "listens and keeps its state.",
      "cabind");
  Mode mode = Mode::kForeground;
  app.set_version_flag("-V,--version", Cat("cabind ", ReleaseVersion()));
  app.add_flag_callback(
         "--detach", [&] { mode = Mode::kDetached; },
         "Run in the background and leave when idle. Closes stderr when ready")
      ->excludes(app.add_flag_callback(
          "--private", [&] { mode = Mode::kPrivate; },
          "Serve only the connection on descriptor 3"));
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  const absl::Status status = Run(mode);
  if (status.ok()) return 0;
  std::cerr << RenderDiagnostic(DiagnosticOf(status), Coloring::kPlain);
  return 1;
}

}  // namespace cabin
