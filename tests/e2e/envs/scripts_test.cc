#include <csignal>

#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using ::testing::AllOf;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

class EnvScriptTest : public ::testing::Test {
 protected:
  // The matrix `m` has three cells, whose script `go` is `body`.
  void WriteMatrix(std::string_view body, std::string_view rest = "") {
    project_.WriteScript("go.sh", body);
    project_.WritePackage(".", "app",
                          Cat(R"(
[envs.default]
env-vars = { LOG = "info" }
[envs.m]
scripts.go = ["./go.sh", "a b"]
[[envs.m.matrix]]
n = [{ name = "1", env-vars.N = "1" }, { name = "2", env-vars.N = "2" },
     { name = "3", env-vars.N = "3" }]
k = ["x"]
)",
                              rest));
  }

  CommandResult Go(const Words& flags = {}) {
    Words words = {"env", "run", "m", "go"};
    words.insert(words.end(), flags.begin(), flags.end());
    return project_.Cabin(words);
  }

  ScratchProject project_;
};

TEST_F(EnvScriptTest, ACellGetsItsVariablesDirectoryAndArguments) {
  WriteMatrix(R"(printf '%s|' "$CABIN_ENV" $LOG $N $MINE "$PWD" "$@"; exit 7)");
  project_.Write("sub/file", "");
  const CommandResult run = project_.Cabin(
      {"env", "run", "m[k=x,n=2]", "go", "--", "$HOME", "--dry-run"},
      {.directory = "sub", .environment = {{"MINE", "kept"}, {"N", "lost"}}});
  EXPECT_EQ(run.code, 7);
  EXPECT_EQ(run.out, Cat("m[n=2,k=x]|info|2|kept|", project_.root(),
                         "|a b|$HOME|--dry-run|"));
}

TEST_F(EnvScriptTest, TheProgramIsFoundByTheCellsOwnPathAndDirectory) {
  project_.WriteScript("sub/bin/where", "pwd");
  WriteMatrix("", R"(
[envs.sub]
cwd = "sub"
env-vars.PATH = "bin"
scripts = { where = ["where"], lost = ["true"], self = ["cabin", "-V"] }
[envs.nowhere]
extends = ["sub"]
cwd = "gone"
)");
  EXPECT_THAT(project_.Cabin({"env", "run", "sub", "where"}), Prints("/sub\n"));
  EXPECT_THAT(project_.Cabin({"env", "run", "sub", "self"}), Succeeds());
  EXPECT_THAT(project_.Cabin({"env", "run", "sub", "lost"}),
              FailsWith("cabin::env::cannot_start", "no program `true`"));
  EXPECT_THAT(project_.Cabin({"env", "run", "nowhere", "where"}),
              FailsWith("cabin::env::cannot_start", "/gone`"));
}

TEST_F(EnvScriptTest, AFailureStopsTheRestUnlessAskedToKeepGoing) {
  WriteMatrix("printf $N >> ran; [ $N != 2 ] || exit 5");
  const CommandResult stopped = Go();
  EXPECT_THAT(stopped, FailsWith("cabin::env::cells_failed", "'m[n=2,k=x]'"));
  EXPECT_THAT(stopped.out, AllOf(HasSubstr("==== m[n=1,k=x] (1/3) ====\n"),
                                 ContainsRegex(R"(n=1,k=x\] +ok )"),
                                 ContainsRegex(R"(n=2,k=x\] +FAILED \(exit 5)"),
                                 ContainsRegex(R"(n=3,k=x\] +not run)")));
  EXPECT_EQ(project_.Read("ran"), "12");

  const CommandResult all = Go({"--keep-going"});
  EXPECT_EQ(all.code, 1);
  EXPECT_THAT(all.out, HasSubstr("FAILED. 2 passed; 1 failed; 0 not run\n"));
  EXPECT_EQ(project_.Read("ran"), "12123");
}

TEST_F(EnvScriptTest, ParallelCellsOverlapAndTheirOutputDoesNot) {
  // Neither of the first two can pass the pipe without the other.
  WriteMatrix(R"(
echo "begin $N"
case $N in 1) echo > pipe ;; 2) read -r _ < pipe ;; esac
echo "error $N" > /dev/stderr
printf "end $N")");
  ASSERT_THAT(project_.Shell("mkfifo pipe"), Succeeds());
  const CommandResult run = Go({"--parallel", "2"});
  EXPECT_THAT(run, Prints("ok. 3 passed; 0 failed; 0 not run\n"));
  for (const char n : {'1', '2', '3'}) {
    EXPECT_THAT(run.out,
                HasSubstr(Cat("m[n=", n, ",k=x] (", n, "/3) ====\nbegin ", n,
                              "\nend ", n, '\n')));
    EXPECT_THAT(run.err, HasSubstr(Cat("error ", n, '\n')));
  }
  EXPECT_THAT(Go({"--parallel", "0"}), IsUsageError("positive"));
}

TEST_F(EnvScriptTest, ParallelCellsDoNotWaitForWhatTheyLeftRunning) {
  WriteMatrix(
      "(while [ -e cabin.toml ]; do sleep 0.05; done) & echo $! > pid$N");
  EXPECT_THAT(Go({"--parallel", "3"}),
              Prints("ok. 3 passed; 0 failed; 0 not run\n"));
  project_.Remove("cabin.toml");
  for (const char* file : {"pid1", "pid2", "pid3"}) {
    const pid_t pid = std::stoi(project_.Read(file));
    WaitUntil("it has ended", [&] { return !IsRunning(pid); });
  }
}

TEST_F(EnvScriptTest, ASignalEndsTheRunningCellsAndStartsNoMore) {
  WriteMatrix("echo $$ > new$N; mv new$N pid$N; exec sleep 100");
  const auto run = project_.StartCabin(
      {"env", "run", "m", "go", "--parallel", "2", "--keep-going"});
  WaitUntil("two cells run",
            [&] { return project_.Exists("pid1") && project_.Exists("pid2"); });
  run->Signal(SIGTERM);
  EXPECT_EQ(run->Finish().code, 128 + SIGTERM);
  for (const char* file : {"pid1", "pid2"}) {
    const pid_t pid = ParseInteger<pid_t>(Trim(project_.Read(file))).value();
    WaitUntil("the cell has ended", [&] { return !IsRunning(pid); });
  }
  EXPECT_FALSE(project_.Exists("pid3"));
}

TEST_F(EnvScriptTest, ADryRunShowsEveryCellAndRunsNone) {
  WriteMatrix("touch ran");
  const CommandResult run = Go({"--dry-run", "--", "more"});
  ASSERT_THAT(run, Succeeds());
  EXPECT_THAT(run.out,
              HasSubstr(Cat("m[n=3,k=x]\n"
                            "  command:            ./go.sh 'a b' more\n"
                            "  cwd:                ",
                            project_.root(),
                            "\n"
                            "  env-vars:           CABIN_ENV='m[n=3,k=x]'\n"
                            "                      LOG=info\n"
                            "                      N=3\n"
                            "  requires-cabin:     any\n")));
  EXPECT_FALSE(project_.Exists("ran"));
}

TEST_F(EnvScriptTest, MistakesNameTheCellAndTheChoices) {
  WriteMatrix("touch ran");
  const CommandResult script = project_.Cabin({"env", "run", "m", "stop"});
  EXPECT_THAT(script, FailsWith("cabin::env::unknown_script", "`m[n=1,k=x]`"));
  EXPECT_THAT(script.err, HasSubstr("the scripts are go"));
  const CommandResult value =
      project_.Cabin({"env", "run", "m[n=4,k=x]", "go"});
  EXPECT_THAT(value, FailsWith("cabin::env::unknown_value", "`m[n=4,k=x]`"));
  EXPECT_THAT(value.err, HasSubstr("values are 1, 2, 3"));
  EXPECT_THAT(project_.Cabin({"build"}, {.environment = {{"CABIN_ENV", "z"}}}),
              FailsWith("cabin::env::unknown_env", "CABIN_ENV: "));
  EXPECT_THAT(project_.Cabin({"metadata", "--env", "m"}),
              FailsWith("cabin::env::not_one_cell", "m[n=1,k=x]"));
  EXPECT_THAT(project_.Cabin({"env", "run", "m"}), IsUsageError("SCRIPT"));
  EXPECT_FALSE(project_.Exists("ran"));
}

TEST_F(EnvScriptTest, ListAndShowTellEnvsFromCells) {
  WriteMatrix("");
  EXPECT_EQ(project_.Cabin({"env", "list"}).out,
            "default\nm        matrix of 3 cells\n");
  EXPECT_EQ(project_.Cabin({"env", "list", "--expanded"}).out,
            "default\nm[n=1,k=x]\nm[n=2,k=x]\nm[n=3,k=x]\n");
  EXPECT_THAT(project_.Cabin({"env", "show"}), Prints("matrix of 3 cells\n"));
  EXPECT_THAT(project_.Cabin({"env", "show", "m"}).out,
              AllOf(HasSubstr("LOG=info"), Not(HasSubstr("N=3")),
                    Not(HasSubstr("CABIN_ENV")), HasSubstr("  m[n=3,k=x]\n")));
  EXPECT_THAT(project_.Cabin({"env", "show", "m[k=x,n=3]"}).out,
              AllOf(HasSubstr("[envs.default], [envs.m], m[n=3], m[k=x]"),
                    HasSubstr("N=3"), HasSubstr("go = ./go.sh 'a b'")));

  const nlohmann::json cells = project_.CabinJson(
      {"env", "list", "m", "--expanded", "--format", "json"});
  ASSERT_EQ(cells.size(), 3U);
  EXPECT_EQ(cells[1]["name"], "m[n=2,k=x]");
  EXPECT_EQ(cells[1]["axes"], (nlohmann::json{{"n", "2"}, {"k", "x"}}));
  EXPECT_EQ(cells[1]["env_vars"]["N"], "2");
  EXPECT_EQ(
      project_.CabinJson({"env", "show", "m", "--format", "json"})["cells"],
      cells);
}

}  // namespace
}  // namespace cabin::test
