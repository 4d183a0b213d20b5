#include <csignal>
#include <filesystem>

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
                             "test failures: 2 of 3 test executables failed\n"
                             "  `p:c` was killed by signal 9 (Killed)"));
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

TEST(TestCommandTest, FiltersChooseTestsAndArgumentsReachEach) {
  ScratchProject project;
  const std::string echo =
      R"(return system("tr '\\0' '|' </proc/$PPID/cmdline");)";
  WriteTests(project, {{"net-a", echo}, {"net-b", echo}, {"disk", "not C"}});
  const CommandResult run = project.Cabin({"test", "net", "--", "-q", "a b"});
  ASSERT_THAT(run, Succeeds());
  EXPECT_THAT(run.out, HasSubstr("/net-a|-q|a b|\n"));
  EXPECT_THAT(run.out, HasSubstr("/net-b|-q|a b|\n"));
  EXPECT_THAT(run.out, HasSubstr("0 measured; 1 filtered out"));

  EXPECT_THAT(project.Cabin({"test", "p:net-b", "none"}).out,
              HasSubstr("running 1 test\n---- stdout: p:net-b"));
  EXPECT_THAT(project.Cabin({"test", "dusk"}),
              FailsWith("cabin::test::error", "did you mean `disk`"));
  EXPECT_THAT(project.Cabin({"test", "dusk", "--allow-no-tests"}),
              Prints("no runnable test targets (3 filtered out)\n"));
}

TEST(TestCommandTest, TestsRunTogetherWithTheirOutputKeptApart) {
  ScratchProject project;
  // Neither can end until the other has printed its first line.
  WriteTests(project,
             {{"a", R"(return system("echo a1; echo >x; cat y; echo a2");)"},
              {"b", R"(return system("echo b1; cat x; echo >y; echo b2");)"},
              {"c", "return getchar() != EOF;"}});
  const CommandResult run =
      project.Shell("mkfifo p/x p/y; echo typed | cabin test --test-jobs 2");
  ASSERT_THAT(run, Succeeds());
  EXPECT_THAT(run.out, HasSubstr("p:a ----\na1\n\na2\ntest p:a ... ok\n"));
  EXPECT_THAT(run.out, HasSubstr("p:b ----\nb1\n\nb2\ntest p:b ... ok\n"));
  EXPECT_THAT(run.out, HasSubstr("3 passed"));
}

TEST(TestCommandTest, ATimeOutEndsATestWithAllThatItStarted) {
  ScratchProject project;
  WriteTests(project, {{"a", R"(close(1); close(2); pause();)"},
                       {"b", R"(const int child = fork();
                                if (child) printf("pid %d\n", child);
                                fflush(stdout); pause();)"}});
  CommandResult run;
  WaitUntil("b gets as far as its fork in the time allowed", [&] {
    run = project.Cabin({"test", "--timeout", "1.5", "--test-jobs", "2"});
    return Contains(run.out, "\npid ") ||
           !Contains(run.out, "p:b ... FAILED (timed");
  });
  EXPECT_THAT(run, FailsWith("cabin::test::error", "2 of 2"));
  EXPECT_THAT(run.out, HasSubstr("p:a ... FAILED (timed out after 1.5s)\n"));
  const pid_t child = std::stoi(run.out.substr(run.out.find("\npid ") + 5));
  WaitUntil("the test's child has ended", [&] { return !IsRunning(child); });

  for (const char* wrong : {"0", "soon", "nan", "inf"}) {
    EXPECT_THAT(project.Cabin({"test", "--timeout", wrong}),
                IsUsageError("expected a positive number"));
  }
  EXPECT_THAT(project.Cabin({"test", "--test-jobs", "0"}),
              IsUsageError("expected a positive integer"));
}

TEST(TestCommandTest, ATestIsOverWhenItExitsWhateverItLeavesRunning) {
  ScratchProject project;
  // The child lives for as long as anyone could read what it writes.
  WriteTests(project, {{"a", R"(const int child = fork();
                                while (!child && write(2, ".", 1) == 1) usleep(50000);
                                if (child) printf("pid %d\n", child);)"}});
  for (const Words& command : {Words{"test"}, {"test", "--timeout", "600"}}) {
    const CommandResult run = project.Cabin(command);
    ASSERT_THAT(run, Succeeds());
    EXPECT_THAT(run.out, HasSubstr("test p:a ... ok\n"));
    const pid_t child = std::stoi(run.out.substr(run.out.find("\npid ") + 5));
    WaitUntil("the test's child has ended", [&] { return !IsRunning(child); });
  }
}

TEST(TestCommandTest, CtrlCReachesEveryTestThatHasATimeOut) {
  ScratchProject project;
  const std::string wait =
      R"(char name[32]; sprintf(name, "%d.pid", (int)getpid());
         fclose(fopen(name, "w")); pause();)";
  WriteTests(project, {{"a", wait}, {"b", wait}});
  const auto cabin =
      project.StartCabin({"test", "--timeout", "600", "--test-jobs", "2"},
                         {.streams = Streams::kTerminal});
  std::vector<pid_t> tests;
  WaitUntil("both tests run", [&] {
    tests.clear();
    for (const auto& file :
         std::filesystem::directory_iterator(project.root() / "p")) {
      if (file.path().extension() == ".pid") {
        tests.push_back(std::stoi(file.path().stem()));
      }
    }
    return tests.size() == 2;
  });
  cabin->Type("\x03");
  EXPECT_EQ(cabin->Finish().code, 128 + SIGINT);
  for (const pid_t test : tests) {
    WaitUntil("the test has ended", [&] { return !IsRunning(test); });
  }
}

TEST(TestCommandTest, TheJunitReportIsXmlWhateverATestPrints) {
  ScratchProject project;
  WriteTests(
      project,
      {{"bytes", R"(for (int i = 0; i < 65536; ++i) printf("%c%c", i >> 8, i);
                    fputs("]]> <b> & \"\r\xc3\xa9\xef\xbf\xbf\xed\xa0\x80\x1b", stderr);
                    return 4;)"},
       {"flood", R"(for (int i = 0; i < 3000000; ++i) putchar('&');
                    puts("last");)"}});
  const auto query = [&](const std::string& path) {
    return std::string(Trim(
        Successful(project.Run({"xmllint", "--xpath", Cat("string(", path, ')'),
                                "out/report.xml"}))
            .out));
  };
  EXPECT_EQ(project.Cabin({"test", "--junit", "out/report.xml"}).code, 1);
  EXPECT_EQ(query("/testsuites/testsuite[@name='p']/@tests"), "2");
  EXPECT_EQ(query("/testsuites/@failures"), "1");
  EXPECT_EQ(query("//testcase[@name='bytes']/failure/@message"), "exit 4");
  EXPECT_EQ(query("//testcase[@name='bytes']/system-err"),
            "]]> <b> & \"\r\xc3\xa9"
            R"(\xef\xbf\xbf\xed\xa0\x80\x1b)");
  const std::string flood = query("//testcase[@name='flood']/system-out");
  EXPECT_TRUE(Contains(flood, "&\n[1156805 bytes left out]\n&"));
  EXPECT_TRUE(flood.ends_with("&last"));

  project.Write("p/flood.c", "not C");
  EXPECT_EQ(project.Cabin({"test", "--junit", "out/report.xml"}).code, 1);
  EXPECT_EQ(query("//failure/@message"), "the tests could not be built");
}

TEST(TestCommandTest, TheJunitReportGoesThroughALinkOrAPipe) {
  ScratchProject project;
  WriteTests(project, {{"a", ""}});
  project.Write("real.xml", "old");
  project.Symlink("real.xml", "link.xml");
  ASSERT_THAT(project.Cabin({"test", "--junit", "link.xml"}), Succeeds());
  EXPECT_THAT(project.Read("real.xml"), HasSubstr("<testcase"));
  EXPECT_THAT(project.Shell("cabin test --junit /dev/fd/3 3>&1 >&2 | cat"),
              Prints("</testsuites>\n"));
}

TEST(TestCommandTest, AWatchKeepsTheJunitReportCurrent) {
  ScratchProject project;
  WriteTests(project, {{"a", ""}});
  const auto watch = project.StartCabin({"watch", "test", "--junit", "r.xml"});
  watch->WaitFor("Watching");
  EXPECT_FALSE(Contains(project.Read("r.xml"), "<failure"));
  project.Write("p/a.c", "not C");
  WaitUntil("it tells of the failure", [&] {
    return Contains(project.Read("r.xml"), "the tests could not be built");
  });
}

}  // namespace
}  // namespace cabin::test
