#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "common/process_limits.h"
#include "server/runtime/process/cancellation.h"

namespace cabin {

// Decides which calls the daemon takes on, and when it leaves. Thread-safe.
class Admission {
 public:
  enum class Tenure {
    kOnDemand,  // A client started it, and it gives way when it must.
    kFixed,
  };

  // `on_closing` is called once, on the thread that begins the stop.
  Admission(Tenure tenure, uint32_t most_calls,
            std::function<void()> on_closing)
      : tenure_(tenure),
        most_calls_(most_calls),
        on_closing_(std::move(on_closing)) {}

  // Refuses as daemon.proto describes. After OK, the caller must call Leave.
  absl::Status Enter(std::string_view client_version,
                     const ProcessLimits& client_limits);
  void Leave();

  // Refuses all further calls. `why` is for the log.
  void Close(std::string_view why);
  // The same, if no call has been active for `idle_time`.
  void CloseIfIdle(std::chrono::seconds idle_time, std::string_view why);

  void WaitUntilIdle();

  const Cancellation& closing() const { return closing_; }
  uint32_t active() const;
  // Since a call last began or ended.
  std::chrono::steady_clock::duration SinceLastCall() const;

 private:
  void CloseLocked(std::string_view why);
  // Why this daemon cannot serve such a client, if it cannot.
  std::optional<std::string> Unfitness(
      std::string_view client_version,
      const ProcessLimits& client_limits) const;
  // Whether a daemon that such a client started would soon have to give way in
  // its turn.
  bool WouldBeReplacedBack(const ProcessLimits& client_limits) const;

  const Tenure tenure_;
  const ProcessLimits limits_ = ProcessLimits::Current();
  const uint32_t most_calls_;
  const std::function<void()> on_closing_;
  Cancellation closing_;
  mutable std::mutex mutex_;
  std::condition_variable idle_;
  uint32_t active_ = 0;
  ProcessLimits last_served_;
  bool outdated_ = false;  // A client needs another daemon.
  std::chrono::steady_clock::time_point last_active_ =
      std::chrono::steady_clock::now();
};

}  // namespace cabin
