#include "server/build/execute/job_pool.h"

#include <thread>

#include "gmock/gmock.h"
#include "tests/support/child_process.h"

namespace cabin {
namespace {

constexpr JobPool::Lane kLocal = JobPool::Lane::kLocal;

TEST(JobPoolTest, NeverRunsMoreThanItsSlots) {
  JobPool pool(2);
  const Cancellation never;
  std::vector<JobPool::Account> accounts(3, pool.OpenAccount(8, 0));
  std::atomic<int> running = 0;
  std::atomic<int> excess = 0;
  std::atomic<int> done = 0;
  {
    std::vector<std::jthread> threads(6);
    for (size_t i = 0; i < threads.size(); ++i) {
      threads[i] = std::jthread([&, i] {
        for (int job = 0; job < 50; ++job) {
          const absl::Status status =
              pool.InSlot(accounts[i % 3], kLocal, never, [&] {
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
  JobPool::Account holder = pool.OpenAccount(1, 0);
  const absl::Status held = pool.InSlot(holder, kLocal, never, [&] {
    Cancellation cancellation;
    JobPool::Account waiter = pool.OpenAccount(1, 0);
    const std::jthread waiting([&] {
      EXPECT_TRUE(absl::IsCancelled(
          pool.InSlot(waiter, kLocal, cancellation, [] { FAIL(); })));
    });
    JobPool::Account eager = {.jobs = 2, .local_ceiling = 2};
    EXPECT_TRUE(
        pool.InSlot(eager, kLocal, never, [&] { cancellation.Cancel(); }).ok());
  });
  EXPECT_TRUE(held.ok());
}

TEST(JobPoolTest, ASmallBuildGoesBeforeTheQueueOfALargeOne) {
  JobPool pool(1);
  const Cancellation never;
  JobPool::Account large = pool.OpenAccount(std::nullopt, 0);
  JobPool::Account small = pool.OpenAccount(std::nullopt, 0);
  std::string order;
  std::vector<std::jthread> threads;
  const absl::Status held = pool.InSlot(large, kLocal, never, [&] {
    for (const char name : std::string("LLLs")) {
      threads.emplace_back([&, name] {
        pool.InSlot(name == 'L' ? large : small, kLocal, never,
                    [&] { order += name; })
            .IgnoreError();
      });
      test::WaitUntil("it is queued", [&] {
        return pool.load().waiting_for_slot == threads.size();
      });
    }
  });
  threads.clear();
  EXPECT_TRUE(held.ok());
  EXPECT_EQ(order, "sLLL");
}

TEST(JobPoolTest, OnlyAnUnconfiguredPoolWithoutDistccLetsABuildExceedIt) {
  JobPool automatic(std::nullopt);
  const uint32_t cores = automatic.slots();
  EXPECT_EQ(automatic.OpenAccount(cores + 5, 0).local_ceiling, cores + 5);
  EXPECT_EQ(automatic.OpenAccount(cores + 5, 20).local_ceiling, cores);
  EXPECT_EQ(automatic.OpenAccount(cores + 5, 20).jobs, cores + 5);
  EXPECT_EQ(automatic.OpenAccount(std::nullopt, 20).jobs, cores + 20);
  EXPECT_EQ(JobPool(3).OpenAccount(8, 0).local_ceiling, 3);
}

}  // namespace
}  // namespace cabin
