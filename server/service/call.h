#pragma once

#include <functional>
#include <memory>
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

  // Takes in every change to the file system made so far.
  Call(Engine& engine, Request request, const Cancellation& stopping,
       EventSink sink);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;

  Engine& engine() { return engine_; }
  View& view() { return view_; }
  const Request& request() const { return view_.request(); }
  // Only before the answer has read anything.
  void ReplaceEnvironment(Environment environment) {
    request_.environment = std::move(environment);
  }
  // Cancelled when the daemon wants to leave. Work goes on; waiting ends.
  const Cancellation& stopping() const { return stopping_; }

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

  // For a call with many results. Sends a response of the stream's type, and
  // waits while the client is behind, unless the call or the daemon is ending.
  std::function<void(std::unique_ptr<google::protobuf::Message>)> send_paced;

 private:
  Engine& engine_;
  const Cancellation& stopping_;
  EventSink sink_;
  Request request_;
  View view_;
  bool verbose_ = false;
  size_t reports_sent_ = 0;
};

absl::StatusOr<Request> RequestFrom(const v1::RequestContext& context);

}  // namespace cabin
