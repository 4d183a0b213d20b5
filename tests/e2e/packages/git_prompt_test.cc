// git runs in the daemon, and asks on the terminal of the client.
#include <thread>

#include "tests/e2e/packages/git_project.h"

namespace cabin::test {
namespace {

class GitPromptTest : public GitTest {
 protected:
  GitPromptTest() {
    environment["GIT_SSH_VARIANT"] = "simple";
    environment["GIT_SSH_COMMAND"] = outside.WriteScript("ssh", R"(
echo url=http://127.0.0.1 | git credential fill | grep -qx password=sesame || exit 1
exec sh -c "$2")");
    UseUrl(Cat("ssh://127.0.0.1", Repository()));
  }
};

TEST_F(GitPromptTest, APasswordIsAskedForAndNotShown) {
  EXPECT_THAT(Cabin({"fetch"}),
              FailsWith("cabin::git::error", "CABIN_FETCH_ENV"));
  EXPECT_EQ(Cabin({"fetch"}, {.environment = {{"GIT_TERMINAL_PROMPT", "0"}},
                              .streams = Streams::kTerminal})
                .code,
            1);

  const auto fetch = Start({"sh", "-c", "cabin fetch </dev/null 2>&1 | cat"},
                           {.environment = {{"CABIN_GIT_TIMEOUT", "2"}},
                            .streams = Streams::kTerminal});
  fetch->WaitFor("Username for ");
  fetch->Type("ali\n");
  fetch->WaitFor("Password for 'http://ali@");
  // The user takes longer than git may be silent.
  std::this_thread::sleep_for(std::chrono::seconds(3));
  fetch->Type("sesame\n");
  const CommandResult result = fetch->Finish();
  EXPECT_TRUE(Contains(result.out, "Fetched")) << result;
  EXPECT_FALSE(Contains(result.out, "sesame")) << result;
}

TEST_F(GitPromptTest, ASuspendedCommandLeavesTheKeyboardToTheShell) {
  const auto shell =
      Start({"sh", "-mc",
             "cabin fetch; echo stopped; read -r word; echo \"got $word\"; fg"},
            {.streams = Streams::kTerminal});
  shell->WaitFor("Username for ");
  shell->Type("\x1A");
  shell->WaitFor("stopped");
  shell->Type("mine\n");
  shell->WaitFor("got mine");
  shell->Type("ali\n");
  shell->WaitFor("Password for 'http://ali@");
  shell->Type("sesame\n");
  EXPECT_THAT(shell->Finish(), Succeeds());
}

}  // namespace
}  // namespace cabin::test
