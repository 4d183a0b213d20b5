#pragma once

#include <atomic>
#include <chrono>

#include "absl/status/status.h"
#include "common/unique_fd.h"

namespace cabin {

// A one-way flag that threads can also wait on. Thread-safe.
class Cancellation {
 public:
  Cancellation();

  void Cancel();
  bool cancelled() const { return cancelled_; }

  // Cancelled once Cancel has been called, and otherwise OK.
  absl::Status Check() const;

  // Waits for `duration`, or less if cancelled. Returns Check().
  absl::Status Sleep(std::chrono::milliseconds duration) const;

  // Readable once cancelled.
  int fd() const { return event_.get(); }

 private:
  std::atomic<bool> cancelled_ = false;
  UniqueFd event_;
};

}  // namespace cabin
