#include <csignal>

#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;
using ::testing::MatchesRegex;
using ::testing::StartsWith;

// A package `p` in p/, with a test for each name and body of `main`.
void WriteTests(const ScratchProject& project,
                const std::map<std::string, std::string>& tests) {
  std::string targets;
  for (const auto& [name, body] : tests) {
    Append(targets, "[target.", name, "]\ntype = 'test'\nsources = ['", name,
           ".c']\n");
    project.Write(Cat("p/", name, ".c"),
                  Cat("#include <stdio.h>\n#include <stdlib.h>\n"
                      "#include <unistd.h>\nint main(void) {",
                      body, "}\n"));
  }
  project.WritePackage("p", "p", targets);
  project.Write("cabin.toml", "[workspace]\nmembers = ['p']");
}

TEST(TestCommandTest, RunsEveryTestAndSumsThemUp) {
  ScratchProject project;
  WriteTests(project, {{"a", R"(puts("one"); fflush(stdout); printf("two");)"},
                       {"b", R"(fputs("why", stderr); return 3;)"},
                       {"c", R"(system("kill -KILL $PPID");)"}});
  const CommandResult run = project.Cabin({"test", "-q", "-j1"});

  EXPECT_THAT(run.out, StartsWith(R"(
running 3 tests
---- stdout: p:a ----
one
two
test p:a ... ok
test p:b ... FAILED (exit 3)
test p:c ... FAILED (terminated by signal)

failures:
    p:b
    p:c

test result: FAILED. 1 passed; 2 failed; 0 ignored; 0 measured; 0 filtered out; finished in )"));
  EXPECT_THAT(run.err, StartsWith("---- stderr: p:b ----\nwhy\n"));
  EXPECT_THAT(run, FailsWith("cabin::test::error",
                             "test failures: 2 of 3 test executables failed"));
}

TEST(TestCommandTest, ANamedTestRunsAlone) {
  ScratchProject project;
  WriteTests(project, {{"a", ""}, {"broken", "not C"}});
  const CommandResult run = project.Cabin({"t", "--test", "a"});
  ASSERT_THAT(run, Succeeds());
  EXPECT_THAT(run.out,
              MatchesRegex("   Compiling p [^\n]*\n\nrunning 1 test\n"
                           "test p:a ... ok\n\ntest result: ok. 1 passed; 0 "
                           "failed; 0 ignored; 0 measured; 1 filtered out; "
                           "finished in [0-9]+\\.[0-9][0-9]s\n"));

  const CommandResult all = project.Cabin({"test"});
  EXPECT_EQ(all.code, 1);
  EXPECT_FALSE(Contains(all.out, "running")) << all;
}

TEST(TestCommandTest, ATestHasItsPackagesDirectoryAndTheUsersWorld) {
  ScratchProject project;
  WriteTests(project, {{"a", R"(return system("pwd -P; cat; "
      "echo $CABIN_PACKAGE_NAME $CABIN_PROFILE $NOT_FOR_THE_DAEMON");)"}});
  const CommandResult run =
      project.Shell("echo typed | NOT_FOR_THE_DAEMON=kept cabin test -r");
  ASSERT_THAT(run, Succeeds());
  EXPECT_THAT(run.out,
              HasSubstr(Cat(project.root(), "/p\ntyped\np release kept\n")));
}

TEST(TestCommandTest, HavingNoTestsMustBeAllowed) {
  ScratchProject project;
  WriteTests(project, {});
  EXPECT_THAT(project.Cabin({"test"}),
              FailsWith("cabin::test::error", "no test targets found"));
  EXPECT_THAT(project.Cabin({"test", "--allow-no-tests"}),
              Prints("cabin test: no test targets found\n"));

  project.WritePackage("p", "p", R"(
[features]
slow = []
[target.a]
type = "test"
sources = ["a.c"]
required-features = ["slow"])");
  EXPECT_THAT(project.Cabin({"test", "--allow-no-tests"}),
              Prints("cabin test: no runnable test targets (1 filtered out by "
                     "required-features)\n"));
}

TEST(TestCommandTest, ASignalEndsTheTestAndTheRun) {
  ScratchProject project;
  WriteTests(project, {{"a", R"(printf("pid %d waits\n", (int)getpid());
                                fflush(stdout); pause();)"},
                       {"b", ""}});
  const auto cabin = project.StartCabin({"test"});
  cabin->WaitFor("waits");
  cabin->Signal(SIGTERM);
  const CommandResult run = cabin->Finish();
  EXPECT_EQ(run.code, 128 + SIGTERM);
  EXPECT_FALSE(Contains(run.out, "p:b")) << run;
  const pid_t test = std::stoi(run.out.substr(run.out.find("\npid ") + 5));
  WaitUntil("the test has ended", [&] { return !IsRunning(test); });
}

}  // namespace
}  // namespace cabin::test
