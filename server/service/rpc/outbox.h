#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>

#include "absl/status/status.h"
#include "google/protobuf/message.h"

namespace cabin {

// Responses on their way from the threads that do a call's work to the one that
// writes its stream. A client that stops reading holds up no work, and of its
// progress reports only the latest is kept. Thread-safe.
class Outbox {
 public:
  using Response = std::unique_ptr<google::protobuf::Message>;

  struct Delivery {
    std::deque<Response> responses;
    // Set once the call has ended and nothing more will come.
    std::optional<absl::Status> end;
  };

  void Add(Response response);
  // Replaces any earlier one that has not been taken.
  void SetProgress(Response response);
  void End(absl::Status status);

  // Waits up to `patience` for anything but progress.
  Delivery Take(std::chrono::milliseconds patience);
  // Whether all that was added has been taken, within `patience`.
  bool WaitUntilTaken(std::chrono::milliseconds patience);

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::condition_variable taken_;
  Delivery waiting_;
  Response progress_;
};

}  // namespace cabin
