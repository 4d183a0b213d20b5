// Who a configured daemon admits, and where it lets them work.
#include <regex>

#include "tests/e2e/daemon/configured_daemon.h"

namespace cabin::test {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using ::testing::Not;

constexpr char kOutside[] = "cabin::daemon::outside_roots";

class AccessTest : public ConfiguredDaemonTest {
 protected:
  void StartOnTcp(std::string_view listener = "") {
    Start(Cat("token-file = 'token'\n[[listener]]\naddress = '", Address(),
              "'\n", listener));
  }

  std::string Address() const { return Cat("127.0.0.1:", port_.number); }

  RunOptions OverTcp(Environment more = {}) const {
    more.insert({{"CABIN_DAEMON", Address()}, {"CABIN_DAEMON_TOKEN", kToken}});
    return {.environment = more};
  }

  Path MakeCertificate(const std::string& name) const {
    Successful(
        project_.Run({"openssl", "req", "-x509", "-noenc", "-newkey", "ec",
                      "-pkeyopt", "ec_paramgen_curve:P-256", "-subj",
                      "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1",
                      "-keyout", name + ".key", "-out", name + ".pem"},
                     {.directory = outside_.root()}));
    return outside_.root() / (name + ".pem");
  }

  LoopbackPort port_;
};

TEST_F(AccessTest, AForgesTokenGoesOverTcpOnlyIfItIsNamed) {
  StartOnTcp();
  project_.WriteApp("main.c", kProgram,
                    "[dependencies]\ntiny.git = 'git@127.0.0.1:tiny'\n");
  project_.environment["GIT_SSH_COMMAND"] =
      outside_.WriteScript("ssh", "echo \"token=$GH_TOKEN.\" >&2; exit 1");
  project_.environment["GH_TOKEN"] = "secret";
  constexpr char kCode[] = "cabin::git::error";
  EXPECT_THAT(project_.Cabin({"fetch"}), FailsWith(kCode, "token=secret."));
  EXPECT_THAT(project_.Cabin({"fetch"}, OverTcp()),
              FailsWith(kCode, "token=."));
  EXPECT_THAT(project_.Cabin({"fetch"}, OverTcp({{"CABIN_FETCH_ENV", "GH_*"}})),
              FailsWith(kCode, "token=secret."));
}

// Such as "cabin.v1.BuildService/Build".
Words EveryMethod() {
  const std::regex declaration(R"(\n *(service|rpc) (\w+))");
  Words methods;
  std::string service;
  for (const auto& file :
       fs::directory_iterator(SourceDirectory() / "proto/cabin/v1")) {
    const std::string text = ScratchDirectory().Read(file.path());
    for (std::sregex_iterator match(text.begin(), text.end(), declaration), end;
         match != end; ++match) {
      if (match->str(1) == "service") service = match->str(2);
      if (match->str(1) == "rpc")
        methods.push_back(Cat("cabin.v1.", service, '/', match->str(2)));
    }
  }
  return methods;
}

TEST_F(AccessTest, TcpTakesTheTokenAndNothingElse) {
  StartOnTcp();
  EXPECT_THAT(project_.Cabin({"run"}, OverTcp()), Prints("hi\n"));
  EXPECT_THAT(project_.Cabin({"daemon", "status"}, OverTcp()).out,
              HasSubstr(Address()));
  for (const std::string& token :
       {std::string(), Cat(kToken, 'x'), std::string(kToken, 16)}) {
    EXPECT_THAT(
        project_.Cabin({"clean"}, OverTcp({{"CABIN_DAEMON_TOKEN", token}})),
        FailsWith("cabin::daemon::unauthenticated", "CABIN_DAEMON_TOKEN"));
  }
  EXPECT_TRUE(project_.Exists("build/dev"));
  EXPECT_THAT(project_.Cabin({"daemon", "stop"}, OverTcp()),
              FailsWith("cabin::daemon::not_local", "SIGTERM"));
  EXPECT_THAT(outside_.Read("state/cabind.log"),
              Not(HasSubstr(std::string(kToken, 16))));
}

TEST_F(AccessTest, EveryMethodRefusesACallWithoutTheToken) {
  StartOnTcp();
  outside_.Write("empty-message", std::string(5, '\0'));
  const Words methods = EveryMethod();
  ASSERT_GT(methods.size(), 20U);
  for (const std::string& method : methods) {
    SCOPED_TRACE(method);
    const CommandResult reply = project_.Run(
        {"curl", "-si", "--http2-prior-knowledge", "-H",
         "content-type: application/grpc", "-H", "te: trailers",
         "--data-binary", Cat('@', outside_.root(), "/empty-message"),
         Cat(port_.Url(), '/', method)});
    EXPECT_THAT(reply.out, HasSubstr("grpc-status: 16"));
  }
}

TEST_F(AccessTest, TlsNeedsTheRightAuthority) {
  const Path ours = MakeCertificate("ours");
  const Path other = MakeCertificate("other");
  StartOnTcp("tls-certificate = 'ours.pem'\ntls-key = 'ours.key'");
  EXPECT_THAT(project_.Cabin({"run"}, OverTcp({{"CABIN_DAEMON_CA", ours}})),
              Prints("hi\n"));
  for (const Path& authority : {other, Path()}) {
    EXPECT_THAT(
        project_.Cabin({"run"}, OverTcp({{"CABIN_DAEMON_CA", authority}})),
        FailsWith("cabin::daemon::unreachable", "CABIN_DAEMON_CA"));
  }
  EXPECT_THAT(
      project_.Cabin({"run"},
                     OverTcp({{"CABIN_DAEMON_CA", outside_.root() / "token"}})),
      FailsWith("cabin::config::invalid_variable", "holds no certificate"));
}

TEST_F(AccessTest, APortThatIsTakenOrAKeyThatDoesNotFitStopsTheStart) {
  MakeCertificate("ours");
  MakeCertificate("other");
  const std::string config =
      Cat("token-file = 'token'\n[[listener]]\naddress = '", Address(), "'\n");
  EXPECT_THAT(
      Refusal(config + "tls-certificate = 'ours.pem'\ntls-key = 'other.key'"),
      FailsWith("cabin::daemon::cannot_listen", Address()));
  StartOnTcp();
  EXPECT_THAT(Refusal(config),
              FailsWith("cabin::daemon::cannot_listen", Address()));
}

TEST_F(AccessTest, AGroupsMembersShareTheSocket) {
  if (geteuid() != 0) GTEST_SKIP() << "only root can act as another user";
  Start("", "group = 4242");
  fs::copy(CabinProgram(), outside_.root() / "cabin");
  fs::permissions(outside_.root(), static_cast<fs::perms>(0755));
  fs::permissions(project_.root(), static_cast<fs::perms>(0755));
  const auto run_with = [&](std::string_view groups) {
    return project_.Shell(Cat("setpriv --reuid 65534 ", groups, ' ',
                              outside_.root(), "/cabin run"));
  };
  EXPECT_THAT(run_with("--regid 65534 --groups 7,4242"), Prints("hi\n"));
  EXPECT_THAT(run_with("--regid 4242 --clear-groups"), Prints("hi\n"));
  EXPECT_THAT(run_with("--regid 65534 --groups 7").err,
              HasSubstr("Permission denied"));
  fs::permissions(outside_.root() / "cabind.sock", fs::perms::all);
  EXPECT_THAT(run_with("--regid 65534 --groups 7"),
              FailsWith("cabin::daemon::call_failed", "the group"));
}

TEST_F(AccessTest, NoPathOfARequestMayLeadOutOfTheRoots) {
  project_.Remove("cabin.toml");
  WriteProgram("in/app");
  WriteProgram("inner");
  project_.Symlink("../../inner", "in/app/link");
  project_.Symlink("../../unborn", "in/app/dangling");
  project_.Symlink("in", "alias");
  Start(Cat("allowed-roots = ['", project_.root(), "/alias']"));
  const Environment cache = {
      {"CABIN_CACHE_DIR", project_.root() / "in/sources"}};
  const auto cabin = [&](const Words& words, Environment variables = {}) {
    variables.insert(cache.begin(), cache.end());
    return project_.Cabin(words,
                          {.directory = "in/app", .environment = variables});
  };
  EXPECT_THAT(cabin({"run", "--cc", "/usr/bin/gcc", "--build-dir", "../out"}),
              Prints("hi\n"));

  EXPECT_THAT(project_.Cabin({"build"}, {.directory = "inner"}),
              FailsWith(kOutside, "/inner` is outside"));
  const std::vector<Words> kCommands = {
      {"build", "--manifest-path", "../../inner/cabin.toml"},
      {"build", "--manifest-path", "link/cabin.toml"},
      {"build", "--build-dir", "link/out"},
      {"build", "--build-dir", "dangling"},
      {"build", "--build-dir", "absent/../../../out"},
      {"build", "--build-dir", "link/../out"},
      {"clean", "--build-dir", project_.root() / "inner"},
      {"fetch", "--cache-dir", "link"},
      {"resolve", "--index-path", "link"},
      {"vendor", "--vendor-dir", "link/vendor"},
      {"package", "--output-dir", "link"},
      {"publish", "--registry-dir", "link/registry"},
      {"new", "link/fresh"},
  };
  for (const Words& command : kCommands) {
    SCOPED_TRACE(Join(command, " "));
    EXPECT_THAT(cabin(command), FailsWith(kOutside, "allowed-roots"));
  }
  for (const char* name : {"CABIN_BUILD_DIR", "CABIN_CACHE_DIR", "CABIN_CONFIG",
                           "CABIN_CACHE_SIGNING_KEY"}) {
    SCOPED_TRACE(name);
    EXPECT_THAT(cabin({"build"}, {{name, "link/x"}}),
                FailsWith(kOutside, "leads to"));
  }
  EXPECT_EQ(
      std::distance(fs::directory_iterator(project_.root() / "inner"), {}), 2);
  EXPECT_FALSE(project_.Exists("unborn"));
}

TEST_F(AccessTest, NorMayTheFilesThatItReadsSendItThere) {
  project_.Remove("cabin.toml");
  WriteProgram("in/app");
  project_.WritePackage("library", "library", "");
  Start(Cat("allowed-roots = ['", project_.root(), "/in']"));
  const auto build = [&] {
    return project_.Cabin({"build"}, {.directory = "in/app"});
  };
  ASSERT_THAT(build(), Succeeds());

  project_.Remove("in/app/build");
  project_.Symlink("../../library", "in/app/build");
  EXPECT_THAT(build(), FailsWith(kOutside, "/library"));
  project_.Remove("in/app/build");

  project_.Write("in/app/.cabin/config.toml",
                 "paths.build-dir = '../../../out'");
  EXPECT_THAT(build(), FailsWith(kOutside, "/out"));
  project_.Remove("in/app/.cabin");

  project_.WritePackage("in/app", "app",
                        "[dependencies]\nlibrary.path = '../../library'");
  EXPECT_THAT(build(), FailsWith(kOutside, "/library/cabin.toml"));

  project_.WritePackage("in/app", "app",
                        "[dependencies]\nlibrary.git = '../../library'");
  project_.environment["CABIN_CACHE_DIR"] = project_.root() / "in/sources";
  EXPECT_THAT(build(), FailsWith(kOutside, "/library`"));

  // The search for a manifest goes upward.
  WriteProgram("");
  project_.Write("in/loose/x", "");
  EXPECT_THAT(project_.Cabin({"build"}, {.directory = "in/loose"}),
              FailsWith(kOutside, "cabin.toml"));
}

}  // namespace
}  // namespace cabin::test
