#include "server/service/daemon/admission.h"

#include "common/release.h"
#include "common/strings.h"
#include "common/version.h"
#include "server/runtime/log.h"

namespace cabin {
namespace {

// A client that has been away for longer is not expected back.
constexpr std::chrono::minutes kLongestPause(10);

bool IsNewer(std::string_view client_version) {
  return Version::Parse(client_version) > Version::Parse(ReleaseVersion());
}

}  // namespace

std::optional<std::string> Admission::Unfitness(
    std::string_view client_version, const ProcessLimits& client_limits) const {
  if (IsNewer(client_version)) {
    return Cat("the running daemon is version ", ReleaseVersion(),
               " and cannot give way to ", client_version, " yet");
  }
  const std::optional<std::string> obstacle = limits_.Obstacle(client_limits);
  if (!obstacle || tenure_ == Tenure::kFixed) return std::nullopt;
  return Cat("the running daemon was started with ", *obstacle);
}

bool Admission::WouldBeReplacedBack(const ProcessLimits& client_limits) const {
  return client_limits.Obstacle(last_served_) &&
         std::chrono::steady_clock::now() - last_active_ < kLongestPause;
}

absl::Status Admission::Enter(std::string_view client_version,
                              const ProcessLimits& client_limits) {
  const std::lock_guard lock(mutex_);
  if (const auto unfit = Unfitness(client_version, client_limits);
      unfit && !closing_.cancelled()) {
    if (!IsNewer(client_version) && WouldBeReplacedBack(client_limits))
      return absl::AbortedError(*unfit);
    outdated_ = tenure_ == Tenure::kOnDemand;
    if (!outdated_ || active_ > 0) return absl::AbortedError(*unfit);
    CloseLocked(
        Cat("a client of version ", client_version, " needs another daemon"));
  }
  if (closing_.cancelled()) {
    return absl::UnavailableError("the daemon is stopping");
  }
  if (active_ >= most_calls_) {
    return absl::ResourceExhaustedError(
        Cat("it has ", Counted(active_, "call"),
            " in progress, which is its limit"));
  }
  ++active_;
  last_served_ = client_limits;
  last_active_ = std::chrono::steady_clock::now();
  return absl::OkStatus();
}

void Admission::Leave() {
  const std::lock_guard lock(mutex_);
  last_active_ = std::chrono::steady_clock::now();
  if (--active_ > 0) return;
  if (outdated_) CloseLocked("a client needs another daemon");
  idle_.notify_all();
}

void Admission::CloseLocked(std::string_view why) {
  if (closing_.cancelled()) return;
  Log(Cat("stopping: ", why));
  closing_.Cancel();
  on_closing_();
}

void Admission::Close(std::string_view why) {
  const std::lock_guard lock(mutex_);
  CloseLocked(why);
}

void Admission::CloseIfIdle(std::chrono::seconds idle_time,
                            std::string_view why) {
  const std::lock_guard lock(mutex_);
  if (active_ == 0 &&
      std::chrono::steady_clock::now() - last_active_ >= idle_time) {
    CloseLocked(why);
  }
}

void Admission::WaitUntilIdle() {
  std::unique_lock lock(mutex_);
  idle_.wait(lock, [&] { return active_ == 0; });
}

std::chrono::steady_clock::duration Admission::SinceLastCall() const {
  const std::lock_guard lock(mutex_);
  return std::chrono::steady_clock::now() - last_active_;
}

uint32_t Admission::active() const {
  const std::lock_guard lock(mutex_);
  return active_;
}

}  // namespace cabin
