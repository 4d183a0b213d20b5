#include "server/service/daemon/start_up.h"

#include <malloc.h>
#include <sys/stat.h>

#include <CLI/CLI.hpp>

#include "absl/cleanup/cleanup.h"
#include "common/diagnostic_text.h"
#include "common/release.h"
#include "common/strings.h"
#include "server/runtime/files/file_io.h"
#include "server/service/daemon/config_file.h"
#include "server/service/daemon/daemon.h"
#include "server/service/daemon/inheritance.h"
#include "server/service/daemon/log_file.h"

namespace cabin {
namespace {

constexpr std::chrono::hours kDefaultIdleTime(3);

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

absl::StatusOr<DaemonOptions> ReadOptions(
    const Environment& environment, Mode mode,
    const std::optional<Path>& config_file) {
  DaemonOptions options;
  CABIN_ASSIGN_OR_RETURN(
      options.engine.watch.enabled,
      ParseBooleanVariable(
          "CABIN_WATCH",
          NonEmptyVariable(environment, "CABIN_WATCH").value_or("on")));
  CABIN_ASSIGN_OR_RETURN(options.engine.watch.limit,
                         NumberVariable(environment, "CABIN_WATCH_LIMIT"));
  CABIN_ASSIGN_OR_RETURN(const std::optional<uint32_t> idle_seconds,
                         NumberVariable(environment, "CABIN_IDLE_SECONDS"));
  // Watches pay for themselves only from the second command on.
  if (mode == Mode::kPrivate) options.engine.watch.enabled = false;
  if (mode == Mode::kDetached) {
    options.tenure = Admission::Tenure::kOnDemand;
    options.idle_time = kDefaultIdleTime;
  }
  if (idle_seconds) options.idle_time = std::chrono::seconds(*idle_seconds);
  if (idle_seconds == 0U) options.idle_time.reset();
  if (config_file) {
    std::error_code ignored;
    CABIN_RETURN_IF_ERROR(ApplyDaemonConfig(
        std::filesystem::absolute(*config_file, ignored), options));
  }
  if (options.engine.state_directory.empty()) {
    CABIN_ASSIGN_OR_RETURN(options.engine.state_directory,
                           LocateStateDirectory(environment));
  }
  if (mode != Mode::kPrivate && options.unix_endpoints.empty() &&
      options.tcp_endpoints.empty()) {
    CABIN_ASSIGN_OR_RETURN(const SocketLocation socket,
                           LocateSocket(environment));
    CABIN_RETURN_IF_ERROR(PrepareSocketDirectory(socket));
    options.unix_endpoints.push_back({.location = socket});
  }
  return options;
}

void TuneAllocator() {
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

absl::StatusOr<std::vector<Listener>> OpenListeners(
    const DaemonOptions& options) {
  std::vector<Listener> listeners;
  // The directories that lead to a socket are created with the process's umask.
  const absl::Cleanup restore = [before = umask(022)] { umask(before); };
  for (const UnixEndpoint& endpoint : options.unix_endpoints) {
    CABIN_ASSIGN_OR_RETURN(listeners.emplace_back(), Listener::Open(endpoint));
  }
  return listeners;
}

absl::Status Run(Mode mode, const std::optional<Path>& config_file) {
  CABIN_ASSIGN_OR_RETURN(
      const DaemonOptions options,
      ReadOptions(ParseEnvironment(environ), mode, config_file));
  ResetProcess(kPrivateConnectionFd + (mode == Mode::kPrivate ? 1 : 0));
  if (mode == Mode::kDetached) ResetLimits();
  TuneAllocator();
  SetLogFormat(options.log_format);
  if (chdir("/") != 0) return FileError("enter", "/", errno);
  CABIN_RETURN_IF_ERROR(CheckCryptoLibrary());
  CABIN_RETURN_IF_ERROR(
      CreateDirectories(options.engine.state_directory, 0700));
  const Path log = LogFileIn(options.engine.state_directory);
  if (mode == Mode::kPrivate) {
    CABIN_RETURN_IF_ERROR(RedirectOutputTo(log));
    RotateLog(log);
    return ServeConnection(options, UniqueFd(kPrivateConnectionFd));
  }

  if (mode == Mode::kDetached) CABIN_RETURN_IF_ERROR(Detach());
  CABIN_ASSIGN_OR_RETURN(std::vector<Listener> listeners,
                         OpenListeners(options));
  // Its client waits for this, and can start its call while the rest is set up.
  if (mode == Mode::kDetached) CABIN_RETURN_IF_ERROR(RedirectOutputTo(log));
  return ServeEndpoints(options, std::move(listeners), [&] {
    if (mode == Mode::kDetached ||
        options.log_destination == LogDestination::kStderr)
      return absl::OkStatus();
    std::cerr << Cat("cabind: listening on ", Join(AddressesOf(options), ", "),
                     "; the log is ", log, '\n');
    return RedirectOutputTo(log);
  });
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
  CLI::Option* detach = app.add_flag_callback(
      "--detach", [&] { mode = Mode::kDetached; },
      "Run in the background and leave when idle. Closes stderr when ready");
  CLI::Option* one_client = app.add_flag_callback(
                                   "--private", [&] { mode = Mode::kPrivate; },
                                   "Serve only the connection on descriptor 3")
                                ->excludes(detach);
  std::string config_file;
  const CLI::Option* config =
      app.add_option(
             "--config", config_file,
             "Take listeners, access rules and limits from this TOML file")
          ->type_name("FILE")
          ->excludes(detach, one_client);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  const absl::Status status =
      Run(mode, *config ? std::optional<Path>(config_file) : std::nullopt);
  if (status.ok()) return 0;
  std::cerr << RenderDiagnostic(DiagnosticOf(status), Coloring::kPlain);
  return 1;
}

}  // namespace cabin
