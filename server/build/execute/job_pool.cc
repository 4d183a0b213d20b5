#include "server/build/execute/job_pool.h"

#include <sched.h>

#include <algorithm>
#include <tuple>

#include "absl/cleanup/cleanup.h"

namespace cabin {
namespace {

// The processors that this process may use.
uint32_t CountProcessors() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return 1;
  return std::max(CPU_COUNT(&allowed), 1);
}

// False if the wait was cancelled first.
bool Wait(std::condition_variable& changed, std::unique_lock<std::mutex>& lock,
          const Cancellation& cancellation, absl::FunctionRef<bool()> ready) {
  constexpr std::chrono::milliseconds kCancellationDelay(50);
  while (!changed.wait_for(lock, kCancellationDelay, ready)) {
    if (cancellation.cancelled()) return false;
  }
  return true;
}

}  // namespace

JobPool::JobPool(std::optional<uint32_t> fixed_slots)
    : slots_(fixed_slots.value_or(CountProcessors())),
      is_fixed_(fixed_slots.has_value()) {}

JobPool::Account JobPool::OpenAccount(std::optional<uint32_t> jobs,
                                      uint32_t distributed_slots) const {
  // With other machines at hand, a large count is meant for them.
  const bool may_exceed = !is_fixed_ && distributed_slots == 0;
  const uint32_t local =
      may_exceed ? std::max(slots_, jobs.value_or(0)) : slots_;
  return {
      .jobs = std::min(jobs.value_or(UINT32_MAX), local + distributed_slots),
      .local_ceiling = local,
      .distributed_ceiling = distributed_slots};
}

void JobPool::GrantFreeSlots() {
  const auto is_blocked = [&](const Waiter& waiter) {
    const Account& account = *waiter.account;
    return account.running >= account.jobs ||
           RunningIn(waiter.lane) >= (waiter.lane == Lane::kLocal
                                          ? account.local_ceiling
                                          : account.distributed_ceiling);
  };
  while (true) {
    const auto next =
        std::ranges::min_element(waiting_, {}, [&](const Waiter* waiter) {
          return std::tuple(is_blocked(*waiter), waiter->account->running,
                            waiter->account->last_turn);
        });
    if (next == waiting_.end() || is_blocked(**next)) return;
    Waiter& waiter = **next;
    waiting_.erase(next);
    ++RunningIn(waiter.lane);
    ++waiter.account->running;
    waiter.account->last_turn = ++turns_;
    waiter.granted = true;
    waiter.woken.notify_one();
  }
}

absl::Status JobPool::InSlot(Account& account, Lane lane,
                             const Cancellation& cancellation,
                             absl::FunctionRef<void()> job) {
  std::unique_lock lock(mutex_);
  Waiter waiter{.account = &account, .lane = lane};
  const auto place = waiting_.insert(waiting_.end(), &waiter);
  GrantFreeSlots();
  if (!Wait(waiter.woken, lock, cancellation, [&] { return waiter.granted; })) {
    waiting_.erase(place);
    return cancellation.Check();
  }
  lock.unlock();
  const absl::Cleanup release = [&] {
    lock.lock();
    --RunningIn(lane);
    --account.running;
    GrantFreeSlots();
  };
  if (cancellation.cancelled()) return cancellation.Check();
  job();
  return absl::OkStatus();
}

absl::Status JobPool::Alone(Digest key, const Cancellation& cancellation,
                            absl::FunctionRef<void()> job) {
  std::unique_lock lock(mutex_);
  Flight& flight = flights_[key];
  ++flight.waiting;
  const bool is_free =
      Wait(flight.landed, lock, cancellation, [&] { return !flight.taken; });
  --flight.waiting;
  if (!is_free) return cancellation.Check();
  flight.taken = true;
  lock.unlock();
  const absl::Cleanup release = [&] {
    lock.lock();
    flight.taken = false;
    flight.landed.notify_one();
    if (flight.waiting == 0) flights_.erase(key);
  };
  job();
  return absl::OkStatus();
}

bool JobPool::IsAwaited(const Digest& key) {
  const std::lock_guard lock(mutex_);
  const auto flight = flights_.find(key);
  return flight != flights_.end() && flight->second.waiting > 0;
}

JobPool::Load JobPool::load() {
  const std::lock_guard lock(mutex_);
  Load load{.running = RunningIn(Lane::kLocal) + RunningIn(Lane::kDistributed),
            .waiting_for_slot = static_cast<uint32_t>(waiting_.size()),
            .started = turns_};
  for (const auto& [key, flight] : flights_)
    load.waiting_for_twin += flight.waiting;
  return load;
}

}  // namespace cabin
