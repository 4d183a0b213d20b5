#include "server/runtime/process/process.h"

#include "gmock/gmock.h"
#include "tests/support/status_matchers.h"

namespace cabin {
namespace {

using test::IsError;

ProcessSpec Shell(const std::string& script) {
  return {.argv = {"/bin/sh", "-c", script},
          .environment = {{"PATH", "/usr/bin:/bin"}}};
}

TEST(ProcessTest, GetsExactlyItsOwnWorld) {
  ProcessSpec spec = Shell("pwd; umask; echo $A$HOME; cat; echo e >&2; exit 3");
  spec.working_directory = "/usr";
  spec.environment["A"] = "b";
  spec.umask = 027;
  const ProcessResult result = RunProcess(spec, {}).value();
  EXPECT_EQ(result.out, "/usr\n0027\nb\n");
  EXPECT_EQ(result.err, "e\n");
  EXPECT_EQ(result.DescribeExit(), "exited with status 3");
}

TEST(ProcessTest, ReportsWhyItCouldNotStart) {
  EXPECT_THAT(RunProcess({.argv = {"/no/such/tool"}}, {}),
              IsError("cabin::io::error", "No such file"));
}

TEST(ProcessTest, EndsWithoutWaitingForAChildThatKeepsThePipe) {
  EXPECT_EQ(RunProcess(Shell("sleep 600 & echo done"), {})->out, "done\n");
}

TEST(ProcessTest, CancellingKillsEvenAProcessThatIgnoresTerm) {
  Cancellation cancellation;
  ProcessSpec spec = Shell("trap '' TERM; echo ready; sleep 600");
  spec.on_output = [&](OutputStream, std::string_view) {
    cancellation.Cancel();
  };
  EXPECT_TRUE(absl::IsCancelled(RunProcess(spec, cancellation).status()));
}

TEST(ProcessTest, StopsAtTheTimeLimit) {
  ProcessSpec spec = Shell("sleep 600");
  spec.time_limit = std::chrono::milliseconds(1);
  EXPECT_TRUE(absl::IsDeadlineExceeded(RunProcess(spec, {}).status()));
}

TEST(ProcessTest, CutsEndlessOutput) {
  const ProcessResult result =
      RunProcess(Shell("head -c 20000000 /dev/zero"), {}).value();
  EXPECT_LT(result.out.size(), 17'000'000U);
  EXPECT_TRUE(result.out.ends_with("[output cut after 16 MiB]\n"));
}

}  // namespace
}  // namespace cabin
