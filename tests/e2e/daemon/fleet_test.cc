// A configured daemon under many agents: slots, limits, memory and monitoring.
#include "server/runtime/db/database.h"
#include "tests/e2e/daemon/configured_daemon.h"

namespace cabin::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class FleetTest : public ConfiguredDaemonTest {
 protected:
  void WaitForJobs(const char* kind, int count) const {
    WaitUntil(kind,
              [&] { return project_.DaemonStatus()["jobs"][kind] == count; });
  }

  // A program of `count` sources.
  void WriteLargeProgram(const Path& directory, int count) const {
    std::string sources = "'main.c'";
    project_.Write(directory / "main.c", kProgram);
    for (int i = 1; i < count; ++i) {
      project_.Write(directory / Cat(i, ".c"), Cat("int v", i, ";\n"));
      Append(sources, ", '", i, ".c'");
    }
    project_.WritePackage(
        directory, "large",
        Cat("[target.large]\ntype = 'executable'\nsources = [", sources, "]"));
  }
};

TEST_F(FleetTest, ABadConfigFileIsExplained) {
  outside_.Write("short", "secret");
  const struct {
    const char* config;
    const char* phrase;
  } kCases[] = {
      {"job-slot = 2", "did you mean `job-slots`"},
      {"job-slots = 0", "from 1 up"},
      {"job-slots = '2'", "from 1 up"},
      {"cache-size = 'much'", "500M"},
      {"allowed-roots = []", "is empty"},
      {"allowed-roots = ['absent']", "not a directory"},
      {"token-file = 'absent'", "could not read"},
      {"token-file = 'short'", "at least 16"},
      {"[[listener]]", "address"},
      {"[listener]\naddress = 'unix:x'", "array"},
      {"[[listener]]\naddress = 'unix:'", "names no socket"},
      {"[[listener]]\naddress = 'unix:x'\ngroup = 'no such'", "no group"},
      {"[[listener]]\naddress = '/run/x.sock'", "unix:PATH"},
      {"[[listener]]\naddress = '127.0.0.1:1'", "needs a token"},
      {"[metrics]\naddress = '127.0.0.1:1'", "needs a token"},
      {"token-file = 'token'\n[[listener]]\naddress = '0.0.0.0:1'",
       "needs TLS"},
      {"token-file = 'token'\n[[listener]]\naddress = '[::]:1'", "needs TLS"},
      {"token-file = 'token'\n[[listener]]\naddress = '[::1]:1'\ntls-key = "
       "'token'",
       "tls-certificate"},
      {"limits.request-size = 1", "out of range"},
      {"log.format = 'xml'", "`text` or `json`"},
      {"environment.A = 1", "string"},
      {"= 1", "invalid daemon config"},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.config);
    EXPECT_THAT(Refusal(c.config),
                FailsWith("cabin::daemon::invalid_config", c.phrase));
  }
  EXPECT_THAT(project_.Run({"cabind", "--config", "absent.toml"}),
              FailsWith("cabin::daemon::invalid_config", "absent.toml"));
}

TEST_F(FleetTest, ItsVariablesAndCacheSizeReplaceTheAgents) {
  Start("cache-size = '3M'\n[environment]\nCABIN_BUILD_DIR = 'ours'");
  project_.environment["CABIN_BUILD_DIR"] = "theirs";
  project_.environment["CABIN_CACHE_MAX_SIZE"] = "1K";
  ASSERT_THAT(project_.Cabin({"build"}), Succeeds());
  EXPECT_TRUE(project_.Exists("ours/dev"));
  EXPECT_EQ(
      project_.CabinJson({"cache", "stats", "--format", "json"})["max_bytes"],
      3 << 20);
}

TEST_F(FleetTest, ASmallBuildOvertakesALargeOneWithinTheSlots) {
  Start("job-slots = 1");
  WriteLargeProgram("large", 12);
  const GatedCompiler compiler(project_);
  const auto large =
      project_.StartCabin({"build", "-j8"}, compiler.options("large"));
  compiler.WaitForCompiles(1);
  const Path noting = outside_.WriteScript(
      "noting/cc",
      "case \" $* \" in *\" -c \"*) wc -l < \"${0%/*}/../gate/arrived\" > "
      "\"$0.after\" ;; esac\nexec gcc \"$@\"");
  const auto small =
      project_.StartCabin({"build"}, {.environment = {{"CC", noting}}});
  WaitForJobs("waiting_for_slot", 1);
  EXPECT_EQ(project_.DaemonStatus()["jobs"]["running"], 1);
  compiler.Open();
  EXPECT_THAT(small->Finish(), Succeeds());
  EXPECT_THAT(large->Finish(), Succeeds());
  EXPECT_EQ(outside_.Read("noting/cc.after"), "1\n");
}

TEST_F(FleetTest, ASharedActionSurvivesTheCancellingOfWhoeverAskedFirst) {
  Start("");
  WriteProgram("one");
  WriteProgram("two");
  const GatedCompiler compiler(project_);
  const auto first = project_.StartCabin({"build"}, compiler.options("one"));
  compiler.WaitForCompiles(1);
  const auto second = project_.StartCabin({"run"}, compiler.options("two"));
  WaitForJobs("waiting_for_twin", 1);
  first->Signal(SIGKILL);
  first->Finish();
  WaitUntil("the daemon has noticed", [&] {
    return Contains(outside_.Read("state/cabind.log"), "call cancelled");
  });
  compiler.Open();
  EXPECT_THAT(second->Finish(), Prints("hi\n"));
  EXPECT_EQ(compiler.compiles(), 1U);
}

TEST_F(FleetTest, ASharedActionEndsWhenNobodyIsLeft) {
  Start("");
  WriteProgram("one");
  WriteProgram("two");
  const GatedCompiler compiler(project_);
  const auto first = project_.StartCabin({"build"}, compiler.options("one"));
  const pid_t script = compiler.WaitForCompiles(1).front();
  const auto second = project_.StartCabin({"build"}, compiler.options("two"));
  WaitForJobs("waiting_for_twin", 1);
  first->Signal(SIGKILL);
  second->Signal(SIGKILL);
  WaitUntil("both calls end",
            [&] { return project_.DaemonStatus()["active_requests"] == 0; });
  EXPECT_FALSE(IsRunning(script));
}

TEST_F(FleetTest, CallsBeyondTheLimitsAreRefused) {
  Start("[limits]\nrequests = 1\nrequest-size = '8K'");
  EXPECT_THAT(
      project_.Cabin({"build"},
                     {.environment = {{"CFLAGS", std::string(9000, ' ')}}}),
      FailsWith("cabin::daemon::over_limit", "larger than max"));
  const GatedCompiler compiler(project_);
  const auto build = project_.StartCabin({"build"}, compiler.options());
  compiler.WaitForCompiles(1);
  EXPECT_THAT(project_.Cabin({"tree"}),
              FailsWith("cabin::daemon::over_limit", "1 call in progress"));
  compiler.Open();
  EXPECT_THAT(build->Finish(), Succeeds());
  EXPECT_THAT(project_.Cabin({"tree"}), Succeeds());
}

TEST_F(FleetTest, SigtermLetsBuildsFinishAndTurnsNewOnesAway) {
  const LoopbackPort port;
  const std::string address = Cat("127.0.0.1:", port.number);
  Start(Cat("token-file = 'token'\n[[listener]]\naddress = '", address, "'"));
  const GatedCompiler compiler(project_);
  const auto build = project_.StartCabin({"run"}, compiler.options());
  compiler.WaitForCompiles(1);
  daemon_->Signal(SIGTERM);
  WaitUntil("it is stopping", [&] { return !outside_.Exists("cabind.sock"); });
  EXPECT_THAT(project_.Cabin({"tree"},
                             {.environment = {{"CABIN_DAEMON", address},
                                              {"CABIN_DAEMON_TOKEN", kToken}}}),
              FailsWith("cabin::daemon::unreachable", "is stopping"));
  compiler.Open();
  EXPECT_THAT(build->Finish(), Prints("hi\n"));
  EXPECT_THAT(std::exchange(daemon_, nullptr)->Finish(), Succeeds());
}

TEST_F(FleetTest, TheLeastRecentlyUsedWorkspaceLeavesMemory) {
  Start("[limits]\nworkspaces = 2");
  const auto build = [&](const char* name) {
    return Build(project_, {}, {.directory = name});
  };
  for (const char* name : {"a", "b", "c"}) WriteProgram(name);
  build("a");
  const int for_one = project_.DaemonStatus()["memo"]["values"];
  build("b");
  build("a");
  const int for_two = project_.DaemonStatus()["memo"]["values"];
  build("c");
  WaitUntil("one is evicted",
            [&] { return project_.DaemonStatus()["evictions"] == 1; });
  const nlohmann::json status = project_.DaemonStatus();
  EXPECT_THAT(
      status["workspaces"].get<Words>(),
      ElementsAre(Cat(project_.root(), "/c"), Cat(project_.root(), "/a")));
  EXPECT_LT(status["memo"]["values"], for_two + (for_two - for_one) / 2);

  EXPECT_EQ(build("b"), BuildWork());
  project_.Write("b/main.c", "int main(void) {}");
  EXPECT_THAT(build("b").ran, ElementsAre("app", "main.c"));
}

TEST_F(FleetTest, ADaemonThatIsNeverQuietStillEvicts) {
  Start("[limits]\nworkspaces = 1");
  const auto watch = project_.StartCabin({"watch"});
  watch->WaitFor("Watching");
  WriteProgram("other");
  WaitUntil("one is evicted", [&] {
    Build(project_, {}, {.directory = "other"});
    return project_.DaemonStatus()["evictions"] == 1;
  });
}

TEST_F(FleetTest, RecordsOfARemovedCheckoutLeaveTheDatabase) {
  Start("[limits]\nworkspaces = 1");
  const auto directories = [&] {
    Words found;
    Database(outside_.root() / "state/v1/state.sqlite")
        .Query({"SELECT DISTINCT directory FROM outputs"},
               [&](const auto& row) { found.emplace_back(row.Bytes(0)); });
    return found;
  };
  for (const char* name : {"gone", "kept"}) WriteProgram(name);
  Build(project_, {}, {.directory = "gone"});
  ASSERT_THAT(directories(), ElementsAre(HasSubstr("gone")));
  std::filesystem::remove_all(project_.root() / "gone");
  Build(project_, {}, {.directory = "kept"});
  WaitUntil("it is evicted",
            [&] { return project_.DaemonStatus()["evictions"] == 1; });
  EXPECT_THAT(directories(), ElementsAre(HasSubstr("kept")));
}

TEST_F(FleetTest, PathsOfEvictedWorkspacesDoNotPileUp) {
  Start("[limits]\nworkspaces = 1");
  constexpr int kSources = 60;
  constexpr int kCheckouts = 16;
  int for_one = 0;
  int most = 0;
  for (int i = 0; i < kCheckouts; ++i) {
    WriteLargeProgram(Cat("checkout", i), kSources);
    ASSERT_THAT(project_.Cabin({"run"}, {.directory = Cat("checkout", i)}),
                Prints("hi\n"));
    WaitUntil("the last is evicted",
              [&] { return project_.DaemonStatus()["evictions"] == i; });
    const int paths = project_.DaemonStatus()["watcher"]["paths"];
    if (i == 0) for_one = paths;
    most = std::max(most, paths);
  }
  EXPECT_LE(most, 2 * for_one);
  EXPECT_THAT(outside_.Read("state/cabind.log"),
              HasSubstr("renewed the file table"));
  EXPECT_EQ(Build(project_, {}, {.directory = "checkout0"}), BuildWork());
}

TEST_F(FleetTest, TheLogIsAJsonObjectALineWhateverTheNames) {
  Start("[log]\nformat = 'json'\nto = 'stderr'");
  const std::string name = "quote\" line\n \xFF";
  WriteProgram(name);
  project_.Cabin({"tree"}, {.directory = name});
  EXPECT_THAT(project_.Cabin({"daemon", "logs"}),
              FailsWith("cabin::daemon::no_log", "journalctl"));
  daemon_->Signal(SIGTERM);
  const std::vector<nlohmann::json> lines =
      JsonLines(std::exchange(daemon_, nullptr)->Finish().out);
  const auto call = std::ranges::find_if(
      lines, [](const auto& line) { return line.contains("method"); });
  ASSERT_NE(call, lines.end());
  EXPECT_EQ((*call)["method"], "TreeRequest");
  EXPECT_EQ((*call)["code"], "OK");
  EXPECT_THAT((*call)["directory"].get<std::string>(),
              HasSubstr("quote\" line\n"));
  EXPECT_TRUE((*call)["ms"].is_number());
  EXPECT_EQ(lines.back()["message"], "stopped");
}

TEST_F(FleetTest, PrometheusCanReadTheMetricsWithTheToken) {
  const LoopbackPort port;
  Start(Cat("token-file = 'token'\n[metrics]\naddress = '127.0.0.1:",
            port.number, "'"));
  Build(project_);
  project_.Remove("build");
  Build(project_);
  const std::string url = Cat(port.Url(), "/metrics");
  EXPECT_THAT(project_.Run({"curl", "-si", url}).out, HasSubstr(" 401 "));
  Successful(
      project_.Run({"curl", "-sfo", "page", "--oauth2-bearer", kToken, url}));
  const nlohmann::json samples =
      nlohmann::json::parse(Successful(project_.Run({"python3", "-c", R"(
import json
from prometheus_client.parser import text_string_to_metric_families as parse
print(json.dumps({" ".join([s.name, *s.labels.values()]): s.value
                  for family in parse(open("page").read()) for s in family.samples})))"}))
                                .out);
  EXPECT_EQ(samples["cabin_requests_total BuildRequest OK"], 2);
  EXPECT_EQ(samples["cabin_request_duration_seconds_bucket BuildRequest +Inf"],
            2);
  EXPECT_EQ(samples["cabin_jobs_total"], 2);
  EXPECT_EQ(samples["cabin_cache_hits_total"], 2);
  EXPECT_EQ(samples["cabin_workspaces"], 1);
}

TEST_F(FleetTest, TheSampleConfigServesTheSampleJob) {
  std::string config =
      outside_.Read(SourceDirectory() / "deploy/daemon/cabind.toml");
  config = ReplaceAll(config, "\"/srv/ci\"", Cat('"', project_.root(), '"'));
  config = ReplaceAll(config, "\"/var/", Cat('"', outside_.root(), '/'));
  config = ReplaceAll(config, "/run/cabin/cabind.sock", "run/shared.sock");
  config = ReplaceAll(config, "group = \"cabin\"", Cat("group = ", getegid()));
  outside_.Write("cache/cabin/made", "");
  Start(config);
  const RunOptions shared = {
      .environment = {
          {"CABIN_DAEMON", Cat("unix:", outside_.root(), "/run/shared.sock")}}};
  EXPECT_THAT(project_.Run({SourceDirectory() / "deploy/ci/job.sh"}, shared),
              Succeeds());
  EXPECT_TRUE(project_.Exists("build/dev/packages/app/app"));
}

TEST_F(FleetTest, SystemdAcceptsTheUnits) {
  for (const char* kind : {"user", "system"}) {
    SCOPED_TRACE(kind);
    // systemd looks for the program in its own PATH, where it is not installed.
    outside_.Write(
        "cabind.service",
        ReplaceAll(outside_.Read(SourceDirectory() / "deploy/systemd" / kind /
                                 "cabind.service"),
                   "ExecStart=",
                   Cat("ExecStart=", CabinProgram().parent_path(), '/')));
    const CommandResult verdict =
        project_.Run({"systemd-analyze", Cat("--", kind), "verify",
                      outside_.root() / "cabind.service"},
                     {.environment = {{"XDG_RUNTIME_DIR", outside_.root()}}});
    EXPECT_THAT(verdict, Succeeds());
    EXPECT_FALSE(Contains(verdict.err, "cabind.service")) << verdict.err;
  }
}

}  // namespace
}  // namespace cabin::test
