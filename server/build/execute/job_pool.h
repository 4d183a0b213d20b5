#pragma once

#include <array>
#include <condition_variable>
#include <cstdint>
#include <list>
#include <mutex>
#include <optional>

#include "absl/container/node_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "server/runtime/crypto/sha256.h"
#include "server/runtime/process/cancellation.h"

namespace cabin {

// Shares the machine between all builds. Thread-safe.
class JobPool {
 public:
  // Where a job does most of its work. Each lane has slots of its own.
  enum class Lane { kLocal, kDistributed };

  // One build's use of the pool.
  struct Account {
    // The most that it runs at once, in both lanes together.
    uint32_t jobs = 0;
    // It starts a job while fewer than this many, of any build, run in the
    // lane.
    uint32_t local_ceiling = 0;
    uint32_t distributed_ceiling = 0;

    uint32_t running = 0;
    uint64_t last_turn = 0;
  };

  // Without a number there is a slot for each processor, and a build that asks
  // for more jobs gets them.
  explicit JobPool(std::optional<uint32_t> fixed_slots);

  uint32_t slots() const { return slots_; }

  // For a build that asked for `jobs`, and has `distributed_slots` elsewhere.
  Account OpenAccount(std::optional<uint32_t> jobs,
                      uint32_t distributed_slots) const;

  // Runs `job` in a slot. A free slot goes to the waiting build that holds the
  // fewest, and among those to the one whose last turn was longest ago.
  absl::Status InSlot(Account& account, Lane lane,
                      const Cancellation& cancellation,
                      absl::FunctionRef<void()> job);

  // Runs `job` once no other job with `key` is running, so that of two builds
  // with the same action the second finds it in the cache.
  absl::Status Alone(Digest key, const Cancellation& cancellation,
                     absl::FunctionRef<void()> job);
  // Whether a call of Alone is waiting for the job with `key`.
  bool IsAwaited(const Digest& key);

  struct Load {
    uint32_t running = 0;
    uint32_t waiting_for_slot = 0;
    uint32_t waiting_for_twin = 0;
    uint64_t started = 0;  // Since the pool was made.
  };
  Load load();

 private:
  struct Waiter {
    Account* account;
    Lane lane;
    bool granted = false;
    std::condition_variable woken;
  };
  struct Flight {
    bool taken = false;
    uint32_t waiting = 0;
    std::condition_variable landed;
  };

  uint32_t& RunningIn(Lane lane) { return running_[static_cast<size_t>(lane)]; }
  void GrantFreeSlots();

  const uint32_t slots_;
  const bool is_fixed_;
  std::mutex mutex_;
  std::array<uint32_t, 2> running_{};
  uint64_t turns_ = 0;
  std::list<Waiter*> waiting_;
  absl::node_hash_map<Digest, Flight> flights_;
};

}  // namespace cabin
