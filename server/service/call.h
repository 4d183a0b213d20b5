#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <utility>

#include "cabin/v1/events.pb.h"
#include "server/runtime/memo/view.h"
#include "server/service/engine.h"

namespace cabin {

// One request in progress, as the code that answers it sees it.
class Call {
 public:
  // Thread-safe, and never waits for the client.
  using EventSink = std::function<void(v1::Event)>;
  // Gives the engine that new calls get.
  using EngineSource = std::function<std::shared_ptr<Engine>()>;

  // Takes in every change to the file system made so far.
  Call(EngineSource engines, Request request, const Cancellation& stopping,
       EventSink sink);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;

  Engine& engine() { return *engine_; }
  View& view() { return *view_; }
  // For a call that lasts: lets go of an engine that has been replaced, if it
  // has. All that came from that engine or its view is then void.
  bool MoveToCurrentEngine();

  const Request& request() const { return request_; }
  // Then applies `confine`. No other thread may be using the request.
  absl::Status ReplaceVariables(Environment variables);
  // What the request had before that.
  const Environment& sent_variables() const { return sent_variables_; }
  // Cancelled when the daemon wants to leave. Work goes on; waiting ends.
  const Cancellation& stopping() const { return stopping_; }

  // Lets the selected workspace be evicted some day, even if it is never built.
  void NoteWorkspace(const v1::Selection& selection);

  // The user's config file asks for verbose output.
  bool verbose() const { return verbose_; }

  // These two are thread-safe.
  void Emit(v1::Event event) { sink_(std::move(event)); }
  void Report(Diagnostic diagnostic);

  // Sends what the view has been told since the last time. Done for every call
  // before its result.
  void FlushReports();

  // Work that the client does not need to wait for before it sees the result.
  // The stream stays open meanwhile.
  std::function<void()> after_result;

  // Holds a request to the daemon's own rules.
  std::function<absl::Status(Request&)> confine;

  // For a call with many results. Sends a response of the stream's type, and
  // waits while the client is behind, unless the call or the daemon is ending.
  std::function<void(std::unique_ptr<google::protobuf::Message>)> send_paced;

 private:
  const EngineSource engines_;
  std::shared_ptr<Engine> engine_ = engines_();
  const Cancellation& stopping_;
  EventSink sink_;
  Request request_;
  const Environment sent_variables_ = request_.environment;
  std::optional<View> view_;  // Always set.
  bool verbose_ = false;
  size_t reports_sent_ = 0;
  // The database's count when the call began. Absent once the user was told.
  std::optional<uint64_t> postponements_ = engine_->database.postponements();
};

absl::StatusOr<Request> RequestFrom(const v1::RequestContext& context);

}  // namespace cabin
