#include "server/build/execute/job_pool.h"

#include <thread>

#include "gmock/gmock.h"

namespace cabin {
namespace {

TEST(JobPoolTest, NeverRunsMoreThanItsSlots) {
  JobPool pool(2);
  const Cancellation never;
  std::vector<JobPool::Account> accounts(3, {.ceiling = pool.slots()});
  std::atomic<int> running = 0;
  std::atomic<int> excess = 0;
  std::atomic<int> done = 0;
  {
    std::vector<std::jthread> threads(6);
    for (size_t i = 0; i < threads.size(); ++i) {
      threads[i] = std::jthread([&, i] {
        for (int job = 0; job < 50; ++job) {
          const absl::Status status = pool.InSlot(accounts[i % 3], never, [&] {
            if (++running > 2) ++excess;
            std::this_thread::yield();
            --running;
          });
          if (status.ok()) ++done;
        }
      });
    }
  }
  EXPECT_EQ(excess, 0);
  EXPECT_EQ(done, 300);
}

TEST(JobPoolTest, AWaitCanBeCancelledAndAHigherCeilingNeedNotWait) {
  JobPool pool(1);
  const Cancellation never;
  JobPool::Account holder{.ceiling = 1};
  const absl::Status held = pool.InSlot(holder, never, [&] {
    Cancellation cancellation;
    JobPool::Account waiter{.ceiling = 1};
    const std::jthread waiting([&] {
      EXPECT_TRUE(
          absl::IsCancelled(pool.InSlot(waiter, cancellation, [] { FAIL(); })));
    });
    JobPool::Account eager{.ceiling = 2};
    EXPECT_TRUE(pool.InSlot(eager, never, [&] { cancellation.Cancel(); }).ok());
  });
  EXPECT_TRUE(held.ok());
}

}  // namespace
}  // namespace cabin
