// Clients that share a daemon do not get in each other's way.
#include <csignal>

#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

namespace fs = std::filesystem;

class ClientsTest : public ::testing::Test {
 protected:
  ClientsTest() {
    WriteProgram("one");
    WriteProgram("two");
  }

  // Prints its name and its compiler's.
  void WriteProgram(const std::string& name) const {
    project_.WritePackage(
        name, "app", "[target.app]\ntype = 'executable'\nsources = ['main.c']");
    project_.Write(Path(name) / "main.c", Cat(R"(
int puts(const char*);
#ifdef __clang__
#define CC " clang"
#else
#define CC " gcc"
#endif
int main(void) { puts(")",
                                              name, R"(" CC); })"));
  }

  size_t DaemonDescriptors() const {
    const Path directory =
        Cat("/proc/", project_.DaemonStatus()["pid"].get<int>(), "/fd");
    return std::distance(fs::directory_iterator(directory), {});
  }

  ScratchProject project_;
};

TEST_F(ClientsTest, EachHasItsOwnCompilerPathDirectoryAndUmask) {
  project_.outside.Symlink("/usr/bin/clang", "bin/cc");
  const auto first = project_.Start({"sh", "-c", "umask 077; CC=gcc cabin run"},
                                    {.directory = "one"});
  const auto second =
      project_.Start({"sh", "-c",
                      Cat("umask 002; PATH=", project_.outside.root(),
                          "/bin:$PATH cabin run")},
                     {.directory = "two"});
  EXPECT_THAT(first->Finish(), Prints("one gcc\n"));
  EXPECT_THAT(second->Finish(), Prints("two clang\n"));
  const std::string modes = "find build ! -type l -printf '%m\\n' | sort -u";
  EXPECT_EQ(project_.Shell(modes, {.directory = "one"}).out, "600\n700\n");
  EXPECT_EQ(project_.Shell(modes, {.directory = "two"}).out, "664\n775\n");

  // Restored files too.
  EXPECT_EQ(
      project_
          .Shell(Cat("rm -r build; umask 027; CC=gcc cabin build -q; ", modes),
                 {.directory = "one"})
          .out,
      "640\n750\n");
}

TEST_F(ClientsTest, TheFirstClientsDirectoriesMayBeDeleted) {
  project_.Write("temporary/keep", "");
  ASSERT_THAT(project_.Cabin(
                  {"build"},
                  {.directory = "one",
                   .environment = {{"TMPDIR", project_.root() / "temporary"}}}),
              Succeeds());
  project_.Remove("one");
  project_.Remove("temporary");
  EXPECT_THAT(project_.Cabin({"run", "--cc", "clang"}, {.directory = "two"}),
              Prints("two clang\n"));
}

TEST_F(ClientsTest, CtrlCOrAKillEndsThatBuildsCompilersAndNothingElse) {
  const GatedCompiler compiler(project_);
  const auto bystander = project_.StartCabin({"run"}, compiler.options("two"));
  const std::vector<pid_t> spared = compiler.WaitForCompiles(1);
  const pid_t daemon = project_.DaemonStatus()["pid"];

  for (const Streams streams : {Streams::kTerminal, Streams::kPipes}) {
    RunOptions options = compiler.options("one");
    options.streams = streams;
    const size_t before = compiler.compiles();
    const auto build = project_.StartCabin({"build", "-j8"}, options);
    const std::vector<pid_t> pids = compiler.WaitForCompiles(before + 1);
    streams == Streams::kTerminal ? build->Type("\x03")
                                  : build->Signal(SIGKILL);
    EXPECT_EQ(build->Finish().code,
              128 + (streams == Streams::kTerminal ? SIGINT : SIGKILL));
    WaitUntil("its compiler and that one's child are gone", [&] {
      return !IsRunning(pids.at(2 * before)) &&
             !IsRunning(pids.at(2 * before + 1));
    });
    WaitUntil("its call has ended",
              [&] { return project_.DaemonStatus()["active_requests"] == 1; });
    EXPECT_FALSE(
        project_.Exists("one/build/dev/packages/app/obj/app/main.c.o"));
  }
  EXPECT_TRUE(IsRunning(spared[0]));
  compiler.Open();
  EXPECT_THAT(bystander->Finish(), Prints("two gcc\n"));
  EXPECT_THAT(project_.Cabin({"run"}, compiler.options("one")),
              Prints("one gcc\n"));
  EXPECT_EQ(project_.DaemonStatus()["pid"], daemon);
}

TEST_F(ClientsTest, CtrlCEndsAPrivateDaemonAndItsCompilers) {
  const GatedCompiler compiler(project_);
  const auto build =
      project_.StartCabin({"build", "--no-daemon"}, compiler.options("one"));
  const std::vector<pid_t> pids = compiler.WaitForCompiles(1);
  build->Signal(SIGINT);
  EXPECT_EQ(build->Finish().code, 128 + SIGINT);
  const std::string log = project_.outside.Read("state/cabind.log");
  const pid_t daemon = std::stoi(log.substr(log.find('[') + 1));
  WaitUntil("all are gone", [&] {
    return !IsRunning(pids[0]) && !IsRunning(pids[1]) && !IsRunning(daemon);
  });
}

TEST_F(ClientsTest, ASecondBuildOfOneDirectoryWaitsAndSaysSo) {
  const GatedCompiler compiler(project_);
  const auto first = project_.StartCabin({"build"}, compiler.options("one"));
  compiler.WaitForCompiles(1);
  const auto second = project_.Start({"sh", "-c", "exec cabin run 2>&1"},
                                     compiler.options("one"));
  const auto other_daemon = project_.Start(
      {"sh", "-c", "exec cabin run --no-daemon 2>&1"}, compiler.options("one"));
  second->WaitFor("waiting for another command");
  other_daemon->WaitFor("waiting for another command");
  compiler.Open();
  EXPECT_THAT(first->Finish(), Succeeds());
  EXPECT_THAT(second->Finish(), Prints("one gcc\n"));
  EXPECT_THAT(other_daemon->Finish(), Prints("one gcc\n"));
  EXPECT_EQ(compiler.compiles(), 1U);
}

TEST_F(ClientsTest, QueriesAndOtherBuildsAreAnsweredDuringASlowBuild) {
  const GatedCompiler compiler(project_);
  const auto slow = project_.StartCabin({"build"}, compiler.options("one"));
  compiler.WaitForCompiles(1);
  EXPECT_EQ(project_.DaemonStatus()["active_requests"], 1);
  EXPECT_EQ(project_.CabinJson({"metadata"},
                               {.directory = "one"})["packages"][0]["name"],
            "app");
  EXPECT_THAT(project_.Cabin({"run", "-j8", "--release"}, {.directory = "one"}),
              Succeeds());
  compiler.Open();
  EXPECT_THAT(slow->Finish(), Succeeds());
}

TEST_F(ClientsTest, ARunningProgramHoldsUpNothing) {
  project_.Write("one/main.c", R"(
#include <stdio.h>
#include <unistd.h>
int main(int argc, char** argv) { puts("up"); fflush(stdout); if (argc > 1) pause(); })");
  const auto first = project_.StartCabin({"run", "stay"}, {.directory = "one"});
  first->WaitFor("up\n");
  EXPECT_THAT(project_.Cabin({"run"}, {.directory = "one"}), Prints("up\n"));
  WriteProgram("one");
  EXPECT_THAT(project_.Cabin({"run"}, {.directory = "one"}),
              Prints("one gcc\n"));
  first->Signal(SIGTERM);
  EXPECT_EQ(first->Finish().code, 1);
}

TEST_F(ClientsTest, AnActionThatTwoBuildsNeedRunsOnce) {
  project_.Write("two/main.c", project_.Read("one/main.c"));
  const GatedCompiler compiler(project_);
  const auto first = project_.StartCabin({"run"}, compiler.options("one"));
  compiler.WaitForCompiles(1);
  const auto second =
      project_.StartCabin({"run", "-j8"}, compiler.options("two"));
  WaitUntil("the second has planned",
            [&] { return project_.Exists("two/build/dev/build.ninja"); });
  compiler.Open();
  EXPECT_THAT(first->Finish(), Prints("one gcc\n"));
  EXPECT_THAT(second->Finish(), Prints("one gcc\n"));
  EXPECT_EQ(compiler.compiles(), 1U);
}

TEST_F(ClientsTest, AClientThatStopsReadingHoldsUpNoBuild) {
  project_.Write("one/main.c", "#define W _Pragma(\"GCC warning \\\"" +
                                   std::string(2000, 'w') + "\\\"\")\n" +
                                   Join(Words(500, "W"), "\n") +
                                   "\nint main(void) {}");
  const GatedCompiler compiler(project_);
  const auto stalled = project_.StartCabin({"build"}, compiler.options("one"));
  compiler.WaitForCompiles(1);
  stalled->Signal(SIGSTOP);
  compiler.Open();
  EXPECT_THAT(project_.Cabin({"run"}, compiler.options("one")), Succeeds());
  stalled->Signal(SIGCONT);
  EXPECT_THAT(stalled->Finish(), Succeeds());
}

TEST_F(ClientsTest, ARestoredProgramCanBeRunAtOnceWhileOthersCompile) {
  Build(project_, {}, {.directory = "one"});
  const auto compiling =
      project_.Start({"sh", "-ec",
                      "until [ -e ../done ]; do rm -rf build; cabin build -q "
                      "--no-cache; done"},
                     {.directory = "two"});
  for (int round = 0; round < 100; ++round) {
    project_.Remove("one/build/dev/packages/app/app");
    ASSERT_THAT(project_.Cabin({"run"}, {.directory = "one"}),
                Prints("one gcc\n"));
  }
  project_.Write("done", "");
  EXPECT_THAT(compiling->Finish(), Succeeds());
}

TEST_F(ClientsTest, DescriptorsAndRememberedValuesStayFlat) {
  const auto build_often = [&] {
    for (int round = 0; round < 100; ++round) {
      project_.Write("one/main.c",
                     Cat("int main(void) { return ", round % 2, "; }"));
      ASSERT_THAT(project_.Cabin({"build"}, {.directory = "one"}), Succeeds());
    }
  };
  build_often();
  const nlohmann::json before = project_.DaemonStatus();
  const size_t descriptors = DaemonDescriptors();
  build_often();
  const nlohmann::json after = project_.DaemonStatus();
  EXPECT_EQ(after["memo"]["values"], before["memo"]["values"]);
  EXPECT_EQ(after["watcher"]["paths"], before["watcher"]["paths"]);
  WaitUntil("connections have closed",
            [&] { return DaemonDescriptors() <= descriptors; });
}

}  // namespace
}  // namespace cabin::test
