#include "client/daemon/call_failure.h"

#include "client/daemon/connection.h"
#include "common/diagnostic.h"
#include "common/strings.h"
#include "common/wire_text.h"

namespace cabin {

bool IsLostConnection(const absl::Status& status) {
  // gRPC itself cancels a call that comes while the daemon shuts down.
  return absl::IsUnavailable(status) || absl::IsCancelled(status);
}

absl::Status CallFailure(const absl::Status& status,
                         const Environment& environment) {
  if (status.ok()) return status;
  const auto failure = [&](const char* name, std::string_view what,
                           const char* help) {
    return ToStatus(
        status.code(),
        {.code = Cat("cabin::daemon::", name),
         .message = Cat(what, ": ", FromWire(StdView(status.message()))),
         .help = help});
  };
  constexpr std::string_view kRefused = "the daemon refused the request";
  const std::optional<TcpDaemon> tcp =
      FindTcpDaemon(environment).value_or(std::nullopt);
  if (absl::IsUnimplemented(status)) {
    return FailedPrecondition(
        {.code = "cabin::daemon::too_old",
         .message = "the running daemon does not know this command",
         .help = tcp ? Cat("upgrade the daemon at `", tcp->address.ToString(),
                           "`, or pass `--no-daemon`")
                     : "run `cabin daemon stop`, and then try again"});
  }
  if (absl::IsUnauthenticated(status)) {
    return failure(
        "unauthenticated", kRefused,
        "set CABIN_DAEMON_TOKEN to the text of the daemon's `token-file`");
  }
  if (absl::IsResourceExhausted(status)) {
    return failure(
        "over_limit", kRefused,
        "try again later, or have [limits] raised in the daemon's config file");
  }
  if (!IsLostConnection(status)) {
    return failure("call_failed", kRefused,
                   "try again; `cabin daemon logs` may say why");
  }
  if (tcp) {
    return failure(
        "unreachable",
        Cat("the daemon at `", tcp->address.ToString(), "` is not available"),
        "check that it is running and can be reached, and that CABIN_DAEMON_CA "
        "names its certificate if and only if it uses TLS");
  }
  return failure(
      "call_failed", "the daemon closed the connection",
      "try again; `cabin daemon logs` may say why. A daemon serves only the "
      "user who started it, and the group in its config file");
}

Diagnostic UnresponsiveDaemon(pid_t pid) {
  const std::string process =
      pid > 0 ? Cat("pid ", pid) : "outside this container";
  return {.severity = Severity::kWarning,
          .code = "cabin::daemon::unresponsive",
          .message = Cat("the daemon (", process,
                         ") does not answer; still waiting for it"),
          .help = pid > 0
                      ? Cat("if it was stopped, resume it with `kill -CONT ",
                            pid, "`; if it is stuck, end it with `kill -KILL ",
                            pid, "`, which interrupts its commands")
                      : "resume or end `cabind` where it runs"};
}

}  // namespace cabin
