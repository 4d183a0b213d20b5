#pragma once

#include <condition_variable>
#include <cstdint>
#include <list>
#include <mutex>

#include "absl/container/flat_hash_set.h"
#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "server/runtime/crypto/sha256.h"
#include "server/runtime/process/cancellation.h"

namespace cabin {

// Shares the machine between all builds. Thread-safe.
class JobPool {
 public:
  // One build's use of the pool.
  struct Account {
    // It starts a tool while fewer than this many run on the whole machine:
    // the pool's slots, or more if the user asked for more.
    uint32_t ceiling = 0;
    uint32_t running = 0;
  };

  explicit JobPool(uint32_t slots) : slots_(slots) {}

  // The processors that this process may use.
  static uint32_t DefaultSlots();

  uint32_t slots() const { return slots_; }

  // Runs `job` in a slot. A free slot goes to the waiting build that holds the
  // fewest, and among those to the one that has waited longest.
  absl::Status InSlot(Account& account, const Cancellation& cancellation,
                      absl::FunctionRef<void()> job);

  // Runs `job` once no other job with `key` is running, so that of two builds
  // with the same action the second finds it in the cache.
  absl::Status Alone(Digest key, const Cancellation& cancellation,
                     absl::FunctionRef<void()> job);

 private:
  absl::Status Wait(std::unique_lock<std::mutex>& lock,
                    const Cancellation& cancellation,
                    absl::FunctionRef<bool()> ready);

  const uint32_t slots_;
  std::mutex mutex_;
  std::condition_variable changed_;
  uint32_t running_ = 0;
  std::list<Account*> waiting_;
  absl::flat_hash_set<Digest> in_flight_;
};

}  // namespace cabin
