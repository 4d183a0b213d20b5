#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

TEST(RunTest, PassesArgumentsAndReturnsTheExitCode) {
  ScratchProject project;
  project.WriteApp("main.c", R"(
#include <stdio.h>
int main(int argc, char** argv) {
  for (int i = 1; i < argc; ++i) printf("[%s]", argv[i]);
  return 7;
})");
  const CommandResult run =
      project.Cabin({"run", "-q", "one", "--release", ""});
  EXPECT_EQ(run.code, 7) << run;
  EXPECT_EQ(run.out, "[one][--release][]");
  EXPECT_EQ(project.Cabin({"-q", "r", "--", "-q", "\xFF"}).out, "[-q][\xFF]");
}

}  // namespace
}  // namespace cabin::test
