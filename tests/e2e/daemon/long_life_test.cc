// A daemon outlives the shell that started it, its state and its workspaces.
#include "server/runtime/files/file_io.h"
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

class LongLifeTest : public ::testing::Test {
 protected:
  LongLifeTest() { project_.WriteApp("main.c", "int main(void) {}"); }

  // What a compiler finds in a build that `prelude` sets up.
  std::string CompilersWorld(const std::string& prelude) const {
    const Path wrapper = project_.outside.WriteScript(
        "wrapper", Cat("echo $(nice) $(ulimit -St) $(ulimit -Sv) $(ulimit -Ss) "
                       "$(grep -E 'SigIgn|SigBlk' /proc/$$/status | cut -f2) >",
                       project_.outside.root(), "/world; exec \"$@\""));
    Successful(project_.Shell(Cat("rm -rf build; ", prelude,
                                  " cabin check --no-cache --compiler-wrapper ",
                                  wrapper)));
    return project_.outside.Read("world");
  }

  ScratchProject project_;
};

TEST_F(LongLifeTest, ToolsGetTheirClientsLimitsAndNotTheStarters) {
  const std::string usual = CompilersWorld("");
  const pid_t first = project_.DaemonStatus()["pid"];
  EXPECT_THAT(
      CompilersWorld(
          "ulimit -St 500; ulimit -Sv 9000000; ulimit -Ss 4000; nice -n 19"),
      ::testing::StartsWith("19 500 9000000 4000 "));
  EXPECT_EQ(CompilersWorld(""), usual);
  EXPECT_EQ(project_.DaemonStatus()["pid"], first);

  for (const char* starter :
       {"ulimit -St 500; ulimit -Ss 128; trap '' INT USR1 35;",
        "ulimit -v 9000000;", "nice -n 1"}) {
    SCOPED_TRACE(starter);
    project_.StopDaemon();
    Successful(project_.Shell(Cat(starter, " cabin daemon start")));
    EXPECT_EQ(CompilersWorld(""), usual);
  }
}

TEST_F(LongLifeTest, TwoClientsDoNotReplaceEachOthersDaemonInTurn) {
  // Each is stricter than the other in one way.
  CompilersWorld("ulimit -t 500;");
  const pid_t first = project_.DaemonStatus()["pid"];
  EXPECT_THAT(CompilersWorld("ulimit -v 9000000;"),
              ::testing::HasSubstr(" unlimited 9000000 "));
  EXPECT_EQ(project_.DaemonStatus()["pid"], first);

  CompilersWorld("");
  EXPECT_NE(project_.DaemonStatus()["pid"], first);
}

TEST_F(LongLifeTest, TheStartersLibrariesAreNotLoaded) {
  project_.Write("lib/keep", "");
  Build(project_, {},
        {.environment = {{"LD_LIBRARY_PATH", project_.root() / "lib"}}});
  const pid_t pid = project_.DaemonStatus()["pid"];
  EXPECT_FALSE(
      Contains(*ReadFile(Cat("/proc/", pid, "/environ")), "LD_LIBRARY_PATH"));
}

TEST_F(LongLifeTest, WorkDoneAfterTheStateWasDeletedIsRemembered) {
  Build(project_);
  WaitUntil("all is stored",
            [&] { return project_.DaemonStatus()["watcher"]["pending"] == 0; });
  project_.outside.Remove("state");
  project_.Write("main.c", "int main(void) { return 1; }");
  Build(project_);
  project_.StopDaemon();
  EXPECT_EQ(Build(project_), BuildWork());
}

TEST_F(LongLifeTest, ADeletedCheckoutLeavesMemoryEvenIfItWasNeverBuilt) {
  project_.WritePackage(project_.outside.root() / "other", "other", "");
  Build(project_);
  Successful(project_.Cabin({"tree"},
                            {.directory = project_.outside.root() / "other"}));
  const nlohmann::json before = project_.DaemonStatus();
  ASSERT_EQ(before["workspaces"].size(), 2U);
  project_.outside.Remove("other");
  Build(project_);
  WaitUntil("it is evicted",
            [&] { return project_.DaemonStatus()["evictions"] == 1; });
  const nlohmann::json after = project_.DaemonStatus();
  EXPECT_EQ(after["workspaces"], nlohmann::json::array({project_.root()}));
  EXPECT_LT(after["memo"]["values"], before["memo"]["values"]);
}

}  // namespace
}  // namespace cabin::test
