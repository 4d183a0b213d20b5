#include "server/build/execute/job_pool.h"

#include <sched.h>

#include <algorithm>

#include "absl/cleanup/cleanup.h"
#include "common/diagnostic.h"

namespace cabin {

uint32_t JobPool::DefaultSlots() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return 1;
  return std::max(CPU_COUNT(&allowed), 1);
}

absl::Status JobPool::Wait(std::unique_lock<std::mutex>& lock,
                           const Cancellation& cancellation,
                           absl::FunctionRef<bool()> ready) {
  constexpr std::chrono::milliseconds kCancellationDelay(50);
  while (!cancellation.cancelled() &&
         !changed_.wait_for(lock, kCancellationDelay, ready)) {
  }
  return cancellation.Check();
}

absl::Status JobPool::InSlot(Account& account, const Cancellation& cancellation,
                             absl::FunctionRef<void()> job) {
  std::unique_lock lock(mutex_);
  const auto place = waiting_.insert(waiting_.end(), &account);
  const absl::Status waited = Wait(lock, cancellation, [&] {
    const auto next = std::ranges::min_element(waiting_, {}, [&](Account* a) {
      return std::pair(running_ >= a->ceiling, a->running);
    });
    return next == place && running_ < account.ceiling;
  });
  waiting_.erase(place);
  changed_.notify_all();
  CABIN_RETURN_IF_ERROR(waited);

  ++running_;
  ++account.running;
  lock.unlock();
  const absl::Cleanup release = [&] {
    lock.lock();
    --running_;
    --account.running;
    changed_.notify_all();
  };
  job();
  return absl::OkStatus();
}

absl::Status JobPool::Alone(Digest key, const Cancellation& cancellation,
                            absl::FunctionRef<void()> job) {
  std::unique_lock lock(mutex_);
  CABIN_RETURN_IF_ERROR(
      Wait(lock, cancellation, [&] { return !in_flight_.contains(key); }));
  in_flight_.insert(key);
  lock.unlock();
  const absl::Cleanup release = [&] {
    lock.lock();
    in_flight_.erase(key);
    changed_.notify_all();
  };
  job();
  return absl::OkStatus();
}

}  // namespace cabin
