#include "client/session.h"

#include <sys/stat.h>

#include "client/askpass.h"
#include "client/daemon/call_failure.h"
#include "client/daemon/launcher.h"
#include "client/daemon/rpc.h"
#include "client/output/events.h"
#include "client/output/proto_json.h"
#include "common/access_variables.h"
#include "common/path.h"
#include "common/pkg_config_choice.h"
#include "common/process_limits.h"
#include "common/strings.h"
#include "common/unix_socket.h"
#include "common/wire_text.h"

namespace cabin {
namespace {

using google::protobuf::Message;

// A daemon may be leaving just as we connect, and so may its successor.
constexpr int kMostAttempts = 16;

// The daemon sends why a call failed as a diagnostic, and then the start of the
// same message as the status. No code can tell that from a lost connection.
bool Explains(const Diagnostic& error, const absl::Status& status) {
  return !status.message().empty() &&
         error.message.starts_with(FromWire(StdView(status.message())));
}

absl::StatusOr<bool> Decide(std::optional<bool> flag,
                            const Environment& environment,
                            std::initializer_list<const char*> variables) {
  if (flag) return *flag;
  bool any = false;
  for (const char* name : variables) {
    CABIN_ASSIGN_OR_RETURN(
        const bool set,
        ParseBooleanVariable(name,
                             NonEmptyVariable(environment, name).value_or("")));
    any |= set;
  }
  return any;
}

// A daemon on TCP is pinged instead. The socket of a private one names its
// client as the peer, so `private_pid` says who it is.
Watchdog WatchdogFor(const Connection& connection, Terminal& terminal,
                     pid_t private_pid = 0) {
  const UniqueFd* socket = std::get_if<UniqueFd>(&connection);
  if (socket == nullptr) return {};
  const pid_t pid = private_pid != 0 ? private_pid : PeerOf(*socket).pid;
  return {.on_unresponsive = [&terminal, pid] {
    terminal.Report(UnresponsiveDaemon(pid));
  }};
}

absl::Status Exchange(Connection connection, const Watchdog& watchdog,
                      std::string_view method, const std::string& request,
                      Message& response,
                      absl::FunctionRef<void()> on_response) {
  return CallOver(
      std::move(connection), Cat("/cabin.v1.", method), request,
      [&](std::string_view bytes) {
        if (!response.ParseFromArray(std::to_address(bytes.begin()),
                                     static_cast<int>(bytes.size()))) {
          return;
        }
        if (MayHoldEscapes(bytes)) DecodeStrings(response);
        on_response();
      },
      watchdog);
}

// Reflection is slow to start, so it is used only for a request that needs it.
std::string Serialize(Message& request) {
  std::string bytes;
  {
    const google::protobuf::LogSilencer quiet_about_utf8;
    bytes = request.SerializeAsString();
    const std::unique_ptr<Message> copy(request.New());
    if (!MayHoldEscapes(bytes) && copy->ParseFromString(bytes)) return bytes;
  }
  EncodeStrings(request);
  return request.SerializeAsString();
}

}  // namespace

void Session::EnterCell(std::string cell, const Environment& variables) {
  cell_ = std::move(cell);
  for (const auto& [name, value] : variables) environment_[name] = value;
}

void Session::PrintResponsesAsJson() {
  json_ = true;
  terminal_.ReserveStdout();
}

absl::StatusOr<v1::RequestContext> Session::Context() const {
  v1::RequestContext context;
  std::error_code error;
  context.set_working_directory(std::filesystem::current_path(error));
  if (error) return FileError("find", "the current directory", error.value());
  Environment sent = VariablesToSend(environment_);
  sent.merge(VariablesForPkgConfig(environment_));
  CABIN_ASSIGN_OR_RETURN(
      const bool is_private,
      Decide(settings.no_daemon, environment_, {"CABIN_NO_DAEMON"}));
  if (!is_private && FindTcpDaemon(environment_).value_or(std::nullopt)) {
    std::erase_if(sent, [&](const auto& variable) {
      return IsUnnamedToken(variable.first, environment_);
    });
  } else {
    sent.merge(AskpassOffer());
  }
  context.mutable_environment()->insert(sent.begin(), sent.end());
  const mode_t mask = umask(0);
  umask(mask);
  context.set_umask(mask);
  *context.mutable_limits() = ToProto(ProcessLimits::Current());

  CABIN_ASSIGN_OR_RETURN(const bool offline,
                         Decide(settings.offline, environment_,
                                {"CABIN_OFFLINE", "CABIN_NET_OFFLINE"}));
  CABIN_ASSIGN_OR_RETURN(
      const bool locked,
      Decide(settings.locked, environment_, {"CABIN_LOCKED"}));
  CABIN_ASSIGN_OR_RETURN(
      const bool frozen,
      Decide(settings.frozen, environment_, {"CABIN_FROZEN"}));
  context.mutable_policy()->set_offline(offline);
  context.mutable_policy()->set_locked(locked);
  context.mutable_policy()->set_frozen(frozen);
  return context;
}

absl::Status Session::Stream(std::string_view method, Message& request,
                             Message& response,
                             absl::FunctionRef<void()> on_response) {
  CABIN_ASSIGN_OR_RETURN(
      bool go_private,
      Decide(settings.no_daemon, environment_, {"CABIN_NO_DAEMON"}));
  const std::string bytes = Serialize(request);
  shown_error_.reset();
  for (int attempt = 1;; ++attempt) {
    PrivateDaemon private_daemon;
    CABIN_ASSIGN_OR_RETURN(Connection connection,
                           go_private ? private_daemon.Start(environment_)
                                      : ConnectOrStartDaemon(environment_));
    // Nobody starts a successor on TCP, and each attempt may take a time-out.
    const bool may_be_replaced = std::holds_alternative<UniqueFd>(connection);
    const Watchdog watchdog =
        WatchdogFor(connection, terminal_, private_daemon.pid());
    bool answered = false;
    const absl::Status status =
        Exchange(std::move(connection), watchdog, method, bytes, response, [&] {
          answered = true;
          on_response();
        });
    terminal_.ClearProgress();
    if (shown_error_ && Explains(*shown_error_, status)) {
      return ToStatus(status.code(), *shown_error_);
    }
    shown_error_.reset();
    if (answered || go_private || attempt == kMostAttempts)
      return CallFailure(status, environment_);
    if (absl::IsAborted(status)) {
      terminal_.Report(
          {.severity = Severity::kNote,
           .message = Cat(status.message(), "; using a private one")});
      go_private = true;
    } else if (!may_be_replaced || !IsLostConnection(status)) {
      return CallFailure(status, environment_);
    }
  }
}

absl::Status Session::Ask(Connection connection, std::string_view method,
                          const Message& request, Message& response) {
  const Watchdog watchdog = WatchdogFor(connection, terminal_);
  return CallFailure(Exchange(std::move(connection), watchdog, method,
                              request.SerializeAsString(), response, [] {}),
                     environment_);
}

void Session::Show(const Message& response, v1::Event* event) {
  if (event != nullptr && event->has_diagnostic()) {
    v1::Diagnostic& diagnostic = *event->mutable_diagnostic();
    diagnostic.set_help(complete_advice(diagnostic.help()));
    if (diagnostic.severity() == v1::Diagnostic::SEVERITY_ERROR) {
      shown_error_ = FromProto(diagnostic);
    }
  }
  if (json_) {
    terminal_.Out(
        ToJson(event != nullptr ? *event : response, JsonLayout::kOneLine));
  } else if (event != nullptr) {
    RenderEvent(*event, terminal_);
  }
}

void Session::ReportFailure(const absl::Status& status) {
  if (shown_error_) return;
  Diagnostic error = DiagnosticOf(status);
  error.help = complete_advice(error.help);
  terminal_.Report(error);
}

}  // namespace cabin
