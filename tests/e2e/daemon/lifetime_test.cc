// Starting, finding, replacing and stopping the daemon.
#include <unistd.h>

#include <csignal>

#include "common/release.h"
#include "server/runtime/files/file_io.h"
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;

class DaemonLifetimeTest : public ::testing::Test {
 protected:
  DaemonLifetimeTest() { project_.WriteApp("main.c", "int main(void) {}"); }

  pid_t Pid() const { return project_.DaemonStatus()["pid"]; }
  std::string Log() const { return project_.Cabin({"daemon", "logs"}).out; }

  void StartOldDaemon() const {
    ASSERT_THAT(
        project_.Run({BinaryDirectory() / "tests/old_cabind", "--detach"}),
        Succeeds());
    ASSERT_EQ(project_.DaemonStatus()["version"], "0.0.1");
  }

  static void WaitUntilGone(pid_t pid) {
    WaitUntil("the process is gone", [&] { return !IsRunning(pid); });
  }

  ScratchProject project_;
};

TEST_F(DaemonLifetimeTest, StatusDescribesTheDaemonAndStartsNone) {
  EXPECT_THAT(project_.Cabin({"daemon", "status"}),
              FailsWith("cabin::daemon::not_running", "no daemon"));
  EXPECT_THAT(project_.Cabin({"daemon", "stop"}), Succeeds());
  Build(project_);
  const nlohmann::json status = project_.DaemonStatus();
  EXPECT_TRUE(IsRunning(status["pid"]));
  EXPECT_EQ(status["version"], ReleaseVersion());
  EXPECT_GT(status["memory_bytes"], 1 << 20);
  EXPECT_EQ(status["workspaces"], nlohmann::json::array({project_.root()}));
  EXPECT_EQ(status["cache"]["entries"], 2);
  EXPECT_THAT(project_.Cabin({"daemon", "status"}).out, HasSubstr(Cat(Pid())));
  project_.StopDaemon();
  EXPECT_THAT(Log(), HasSubstr(Cat(R"(method="BuildRequest" directory=")",
                                   project_.root())));
}

TEST_F(DaemonLifetimeTest, TheDaemonInheritsNoDescriptor) {
  EXPECT_THAT(
      project_.Shell(
          "flock lock cabin build 3>&1 2>&1 | cat; flock -n lock echo free"),
      Prints("free\n"));
}

TEST_F(DaemonLifetimeTest, TheDaemonKeepsNoneOfItsStartersSecrets) {
  Build(project_, {}, {.environment = {{"SECRET", "hunter2"}}});
  EXPECT_FALSE(
      Contains(*ReadFile(Cat("/proc/", Pid(), "/environ")), "hunter2"));
}

TEST_F(DaemonLifetimeTest, FiftyColdClientsShareOneDaemon) {
  std::vector<std::unique_ptr<ChildProcess>> clients(50);
  for (auto& client : clients) client = project_.StartCabin({"run"});
  for (auto& client : clients) EXPECT_THAT(client->Finish(), Succeeds());
  const std::string log = Log();
  EXPECT_EQ(log.find("listening"), log.rfind("listening")) << log;
  EXPECT_EQ(project_.DaemonStatus()["cache"]["stores"], 2);
}

TEST_F(DaemonLifetimeTest, StopReturnsOnceTheProcessIsGone) {
  for (int round = 0; round < 5; ++round) {
    project_.StartDaemon();
    const pid_t pid = Pid();
    project_.StopDaemon();
    EXPECT_FALSE(IsRunning(pid));
    EXPECT_FALSE(project_.outside.Exists("cabind.sock"));
  }
}

TEST_F(DaemonLifetimeTest, CommandsSucceedWhileOthersKeepStoppingTheDaemon) {
  const auto stopper = project_.Start(
      {"sh", "-ec", "while [ ! -e done ]; do cabin daemon stop; done"});
  for (int round = 0; round < 15; ++round)
    EXPECT_THAT(project_.Cabin({"build"}), Succeeds());
  project_.Write("done", "");
  EXPECT_THAT(stopper->Finish(), Succeeds());
}

TEST_F(DaemonLifetimeTest,
       AKilledDaemonTakesItsCompilersAndLeavesOnlyAStaleSocket) {
  const GatedCompiler compiler(project_);
  const auto build = project_.StartCabin({"build"}, compiler.options());
  const std::vector<pid_t> compilers = compiler.WaitForCompiles(1);
  build->WaitFor("Compiling");
  const pid_t killed = Pid();
  kill(killed, SIGKILL);
  EXPECT_THAT(build->Finish(),
              FailsWith("cabin::daemon::call_failed", "closed the connection"));
  for (const pid_t pid : compilers) WaitUntilGone(pid);
  WaitUntilGone(killed);

  // No pid is kept, so there is none to signal if a stranger reuses it.
  ASSERT_TRUE(project_.outside.Exists("cabind.sock"));
  EXPECT_THAT(project_.Cabin({"daemon", "stop"}),
              Prints("no daemon is running\n"));
  EXPECT_THAT(project_.Cabin({"run"}), Succeeds());
}

TEST_F(DaemonLifetimeTest, StopLetsAnotherClientsBuildFinish) {
  const GatedCompiler compiler(project_);
  const auto build = project_.StartCabin({"run"}, compiler.options());
  compiler.WaitForCompiles(1);
  const pid_t pid = Pid();
  const auto stop = project_.StartCabin({"daemon", "stop"});
  stop->WaitFor("Waiting for 1 command");
  EXPECT_TRUE(IsRunning(pid));
  compiler.Open();
  EXPECT_THAT(build->Finish(), Succeeds());
  EXPECT_THAT(stop->Finish(), Succeeds());
  EXPECT_FALSE(IsRunning(pid));
}

TEST_F(DaemonLifetimeTest, AnIdleOlderDaemonGivesWay) {
  StartOldDaemon();
  const pid_t old = Pid();
  EXPECT_THAT(project_.Cabin({"build"}), Succeeds());
  EXPECT_EQ(project_.DaemonStatus()["version"], ReleaseVersion());
  WaitUntilGone(old);
}

TEST_F(DaemonLifetimeTest, ABusyOlderDaemonFinishesItsBuildFirst) {
  StartOldDaemon();
  const pid_t old = Pid();
  const GatedCompiler compiler(project_);
  const auto build = project_.Start(
      {BinaryDirectory() / "tests/old_cabin", "build"}, compiler.options());
  compiler.WaitForCompiles(1);

  const CommandResult newer = project_.Cabin({"run", "--release"});
  EXPECT_THAT(newer, Succeeds());
  EXPECT_THAT(newer.err, HasSubstr("version 0.0.1"));
  EXPECT_EQ(Pid(), old);
  compiler.Open();
  EXPECT_THAT(build->Finish(), Succeeds());
  WaitUntilGone(old);
}

TEST_F(DaemonLifetimeTest, AnOlderClientIsServed) {
  project_.StartDaemon();
  const pid_t pid = Pid();
  EXPECT_THAT(project_.Run({BinaryDirectory() / "tests/old_cabin", "run"}),
              Succeeds());
  EXPECT_EQ(Pid(), pid);
}

TEST_F(DaemonLifetimeTest, TheLogIsRotatedByAPrivateDaemonAndOutlivesDeletion) {
  project_.outside.Write("state/cabind.log", std::string(4 << 20, '\n'));
  ASSERT_THAT(project_.Cabin({"tree", "--no-daemon"}), Succeeds());
  EXPECT_TRUE(project_.outside.Exists("state/cabind.log.1"));

  project_.StartDaemon();
  project_.outside.Remove("state/cabind.log");
  WaitUntil("there is another",
            [&] { return project_.outside.Exists("state/cabind.log"); });
}

TEST_F(DaemonLifetimeTest, LeavesWhenIdle) {
  project_.environment["CABIN_IDLE_SECONDS"] = "1";
  ASSERT_THAT(project_.Cabin({"tree"}), Succeeds());
  WaitUntil("it has stopped", [&] { return Contains(Log(), "] stopped"); });
  EXPECT_THAT(Log(), HasSubstr("it has been idle"));
}

TEST_F(DaemonLifetimeTest, LeavesWhenItsSocketIsDeletedAndSparesItsSuccessors) {
  project_.StartDaemon();
  const pid_t first = Pid();
  project_.outside.Remove("cabind.sock");
  project_.StartDaemon();
  WaitUntilGone(first);
  EXPECT_NE(Pid(), first);
}

TEST_F(DaemonLifetimeTest, RunsInTheForegroundUntilTerminated) {
  const auto daemon = project_.Start({"sh", "-c", "exec cabind 2>&1"});
  daemon->WaitFor("listening on");
  EXPECT_EQ(Pid(), daemon->pid());
  EXPECT_THAT(project_.Run({"cabind"}),
              FailsWith("cabin::daemon::already_running", "already"));
  daemon->Signal(SIGTERM);
  EXPECT_THAT(daemon->Finish(), Succeeds());
}

TEST_F(DaemonLifetimeTest, NoDaemonLeavesNothingRunningAndSharesTheState) {
  EXPECT_EQ(Build(project_, {"--no-daemon"}).ran.size(), 2U);
  EXPECT_EQ(Build(project_, {}, {.environment = {{"CABIN_NO_DAEMON", "1"}}}),
            BuildWork());
  EXPECT_FALSE(project_.outside.Exists("cabind.sock"));
  const std::string log = Log();
  const size_t pid_at = log.find('[') + 1;
  EXPECT_FALSE(IsRunning(
      *ParseInteger<pid_t>(log.substr(pid_at, log.find(']') - pid_at))));
  EXPECT_EQ(Build(project_), BuildWork());
}

TEST_F(DaemonLifetimeTest, TheSocketsPathMayBeLong) {
  const auto at = [&](const std::string& path) -> RunOptions {
    return {.environment = {
                {"CABIN_DAEMON", Cat("unix:", project_.outside.root(), path)}}};
  };
  const RunOptions deep = at(Cat('/', std::string(150, 'd'), "/s.sock"));
  EXPECT_THAT(project_.Cabin({"build"}, deep), Succeeds());
  EXPECT_THAT(project_.Cabin({"daemon", "stop"}, deep).out, HasSubstr("pid"));
  EXPECT_THAT(project_.Cabin({"build"}, at(Cat('/', std::string(150, 'n')))),
              FailsWith("cabin::daemon::invalid_address", "too long"));
}

TEST_F(DaemonLifetimeTest, WhatStopsItStartingIsExplained) {
  project_.Write("file", "mine");
  const struct {
    const char* variable;
    std::string value;
    const char* code;
    const char* phrase;
  } kCases[] = {
      {"CABIN_DAEMON", "nonsense", "cabin::daemon::invalid_address",
       "CABIN_DAEMON"},
      {"CABIN_DAEMON", "unix:file", "cabin::daemon::invalid_address",
       "not a socket"},
      {"CABIN_STATE_DIR", "file/state", "cabin::io::error", "file/state"},
      {"CABIN_WATCH", "maybe", "cabin::config::invalid_variable",
       "CABIN_WATCH"},
  };
  for (const auto& c : kCases) {
    EXPECT_THAT(
        project_.Cabin({"build"}, {.environment = {{c.variable, c.value}}}),
        FailsWith(c.code, c.phrase));
  }
  EXPECT_EQ(project_.Read("file"), "mine");

  fs::copy(CabinProgram(), project_.root() / "cabin");
  EXPECT_THAT(project_.Run({"./cabin", "build"}),
              FailsWith("cabin::daemon::start_failed", "cabind"));
}

TEST_F(DaemonLifetimeTest, ADefaultSocketDirectoryThatOthersControlIsRefused) {
  const RunOptions options = {
      .environment = {{"CABIN_DAEMON", ""},
                      {"XDG_RUNTIME_DIR", project_.outside.root()}}};
  const Path directory = project_.outside.root() / "cabin";
  ASSERT_THAT(project_.Cabin({"daemon", "start"}, options), Succeeds());
  EXPECT_EQ(fs::status(directory).permissions(), fs::perms::owner_all);
  EXPECT_EQ(fs::status(directory / "cabind.sock").permissions(),
            static_cast<fs::perms>(0600));
  ASSERT_THAT(project_.Cabin({"daemon", "stop"}, options), Succeeds());

  // Only root can give a directory away; anyone can open one up.
  if (chown(directory.c_str(), geteuid() + 1, -1) != 0) {
    fs::permissions(directory, fs::perms::all);
  }
  EXPECT_THAT(
      project_.Cabin({"build"}, options),
      FailsWith("cabin::daemon::unsafe_socket_directory", "another user"));
}

TEST_F(DaemonLifetimeTest, AnotherUserIsRefusedEvenIfTheSocketIsOpenToAll) {
  if (geteuid() != 0) GTEST_SKIP() << "only root can act as another user";
  project_.StartDaemon();
  fs::copy(CabinProgram(), project_.outside.root() / "cabin");
  fs::permissions(project_.outside.root(), static_cast<fs::perms>(0755));
  fs::permissions(project_.outside.root() / "cabind.sock", fs::perms::all);
  for (const char* command : {"cache clear", "daemon stop"}) {
    EXPECT_THAT(
        project_.Shell(
            Cat("setpriv --reuid 65534 --regid 65534 --clear-groups ./cabin ",
                command),
            {.directory = project_.outside.root()}),
        FailsWith("cabin::daemon::call_failed",
                  "only the user who started it"));
  }
  EXPECT_THAT(Log(), HasSubstr("refused a connection from uid 65534"));
}

}  // namespace
}  // namespace cabin::test
