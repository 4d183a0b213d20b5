#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "absl/functional/function_ref.h"
#include "cabin/v1/common.pb.h"
#include "cabin/v1/events.pb.h"
#include "client/daemon/connection.h"
#include "client/output/terminal.h"

namespace cabin {

// What one run of `cabin` works with: the terminal, the user's environment and
// the daemon.
class Session {
 public:
  explicit Session(Environment environment)
      : environment_(std::move(environment)), terminal_(environment_) {}

  Terminal& terminal() { return terminal_; }
  const Environment& environment() const { return environment_; }

  // Set by flags. Variables fill in whatever is left unset.
  struct Settings {
    std::optional<bool> no_daemon;
    std::optional<bool> offline;
    std::optional<bool> locked;
    std::optional<bool> frozen;
  };
  Settings settings;
  std::vector<std::string> command_line;  // Without the program's name.
  // Fits the commands that a help line offers to that command line.
  std::function<std::string(std::string_view)> complete_advice =
      [](std::string_view advice) { return std::string(advice); };

  // From now on requests are for this cell, and `variables` are set.
  void EnterCell(std::string cell, const Environment& variables);
  const std::optional<std::string>& cell() const { return cell_; }

  // Prints each response as a line of JSON from now on, in place of rendering.
  void PrintResponsesAsJson();

  // Makes a streaming call such as "BuildService/Build", starting a daemon if
  // there is none. Fills in the request's context, renders the events, and
  // returns the result. `observe`, if set, sees each response after that.
  template <typename Response, typename Request>
  auto Call(std::string_view method, Request request,
            const std::function<void(const Response&)>& observe = nullptr)
      -> absl::StatusOr<std::decay_t<decltype(Response().result())>> {
    CABIN_ASSIGN_OR_RETURN(*request.mutable_context(), Context());
    if constexpr (requires { request.configuration(); }) {
      if (cell_) request.mutable_configuration()->set_env(*cell_);
    }
    Response response;
    Response last_result;
    CABIN_RETURN_IF_ERROR(Stream(method, request, response, [&] {
      Show(response, response.has_event() ? response.mutable_event() : nullptr);
      if (observe) observe(response);
      if (response.has_result()) last_result.Swap(&response);
    }));
    return std::move(*last_result.mutable_result());
  }

  // Makes a call with one response over a connection to a running daemon.
  absl::Status Ask(Connection connection, std::string_view method,
                   const google::protobuf::Message& request,
                   google::protobuf::Message& response);

  // Shows why a command failed, unless the daemon's events already have.
  void ReportFailure(const absl::Status& status);

 private:
  absl::StatusOr<v1::RequestContext> Context() const;
  absl::Status Stream(std::string_view method,
                      google::protobuf::Message& request,
                      google::protobuf::Message& response,
                      absl::FunctionRef<void()> on_response);
  void Show(const google::protobuf::Message& response, v1::Event* event);

  Environment environment_;
  std::optional<std::string> cell_;
  Terminal terminal_;
  bool json_ = false;
  // The diagnostic that the latest call has ended in.
  std::optional<Diagnostic> shown_error_;
};

}  // namespace cabin
