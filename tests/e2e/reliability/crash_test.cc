// Kills the daemon or the client in the middle of commands that write. The seed
// fixes the choices; where a kill lands also depends on the machine.
#include <csignal>
#include <iostream>
#include <random>
#include <thread>

#include "tests/e2e/reliability/scenarios.h"

namespace cabin::test {
namespace {

using Clock = std::chrono::steady_clock;

class CrashTest : public ScenarioTest {
 protected:
  // Whether the command was still running.
  bool KillDuring(const Words& command, pid_t daemon, Clock::duration length) {
    const auto client = project_.StartCabin(command);
    // Mostly early, since a first run is the slowest.
    const double share = std::uniform_real_distribution(0.0, 1.0)(random_);
    std::this_thread::sleep_for(length * share * share);
    const bool was_running = IsRunning(client->pid());
    if (random_() % 2 == 0) {
      KillDaemon(daemon);
    } else {
      client->Signal(SIGKILL);
    }
    client->Finish();
    return was_running;
  }

  ShopProject project_;
  std::mt19937 random_{Seed()};
};

TEST_P(CrashTest, LeavesAllOldOrNewAndTheNextCommandIsRight) {
  const Scenario scenario = GetParam().set_up(project_);
  project_.StartDaemon();
  scenario.prepare(0);
  const Clock::time_point start = Clock::now();
  Successful(project_.Cabin(scenario.command));
  const Clock::duration length = Clock::now() - start;
  scenario.check(0);

  int interrupted = 0;
  for (int round = 1; round <= kRounds && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    const pid_t daemon = project_.Daemon();
    scenario.prepare(round);
    const Files before = scenario.kept();
    interrupted += KillDuring(scenario.command, daemon, length) ? 1 : 0;
    ExpectRecovery(project_, scenario, round, before);
  }
  EXPECT_GT(interrupted, 0);
  std::cout << interrupted << " of " << kRounds << " kills came in time\n";
}

INSTANTIATE_TEST_SUITE_P(Commands, CrashTest,
                         ::testing::ValuesIn(AllScenarios()),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace cabin::test
