// One cabin.lock for every member, feature, test, platform and cell.
#include "tests/e2e/packages/registry_project.h"
#include "tests/support/nginx_server.h"

namespace cabin::test {
namespace {

using testing::Each;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

constexpr char kAnnouncement[] = "cabin.lock is now in version 2";
constexpr char kOnMacos[] = "\n[target.'cfg(os = \"macos\")'.dependencies]\n";
constexpr char kOnLinux[] = "\n[target.'cfg(os = \"linux\")'.dependencies]\n";

class UniversalLockTest : public testing::Test, protected RegistryProject {
 protected:
  UniversalLockTest() {
    Publish("money", "1.0.0");
    Publish("kqueue", "1.0.0");
  }

  // The lines of the first such block, after its checksum.
  std::string NewKeysOf(std::string_view name,
                        std::string_view version = "") const {
    std::string text = Read("cabin.lock");
    text = text.substr(
        text.find(Cat("name = \"", name, "\"\nversion = \"", version)));
    text = text.substr(text.find('\n', text.find("checksum")) + 1);
    return text.substr(0, text.starts_with('\n') ? 0 : text.find("\n\n") + 1);
  }

  // With `cabin publish`, so that the index tells of its features.
  void PublishPackage(const std::string& name, std::string_view rest,
                      std::string_view code = "") const {
    for (const auto& [path, text] : Library(name, "1.0.0")) {
      outside.Write(Cat(name, '/', path),
                    Cat(text, path == "cabin.toml" ? rest : code));
    }
    Successful(Cabin({"publish", "--registry-dir", registry()},
                     {outside.root() / name}));
  }
};

TEST_F(UniversalLockTest, ABuildLocksOtherPlatformsButDoesNotUseThem) {
  Require({{"money", "1"}}, Cat(kOnMacos, "kqueue = '1'"));
  const CommandResult run = Cabin({"run"});
  EXPECT_THAT(run, Prints("money-1.0.0\n"));
  EXPECT_THAT(run.err, HasSubstr(kAnnouncement));
  EXPECT_EQ(NewKeysOf("kqueue"),
            "when = 'os = \"macos\"'\ncapabilities = []\n");
  EXPECT_EQ(NewKeysOf("money"), "capabilities = []\n");
  for (const char* command : {"build", "resolve", "fetch", "tree"}) {
    const CommandResult result = Cabin({command});
    EXPECT_THAT(result.out, Not(HasSubstr("kqueue")));
    EXPECT_EQ(result.err, "");
  }
  EXPECT_THAT(Cabin({"lock"}), Prints("  kqueue 1.0.0\n  money 1.0.0\n"));
  EXPECT_EQ(CabinJson({"metadata"})["lockfile"]["packages"][0]["when"],
            "os = \"macos\"");
}

TEST_F(UniversalLockTest, EverySelectionWritesTheSameBytes) {
  for (const char* name : {"kit", "log"}) Publish(name, "1.0.0");
  Publish("money", "1.1.0");
  Write("cabin.toml", "[workspace]\nmembers = ['a', 'b', 'c']");
  WritePackage("a", "a", R"([dependencies]
money = "1"
log = { version = "1", optional = true }
[features]
loud = ["dep:log"])");
  WritePackage("b", "b",
               Cat("[dev-dependencies]\nkit = '1'\nmoney = '=1.0.0'", kOnMacos,
                   "kqueue = '1'"));
  WritePackage("c", "c", "");
  ASSERT_THAT(Cabin({"lock"}), Succeeds());
  EXPECT_EQ(Locked(), "kit 1.0.0, kqueue 1.0.0, log 1.0.0, money 1.0.0");
  const std::string bytes = Read("cabin.lock");
  for (const char* command :
       {"fetch -p a", "fetch -p b --dev", "fetch -p c", "resolve --workspace",
        "resolve -p a --features loud", "update --workspace --exclude b"}) {
    Remove("cabin.lock");
    EXPECT_THAT(Shell(Cat("cabin ", command)), Succeeds());
    EXPECT_EQ(Read("cabin.lock"), bytes) << command;
  }
}

TEST_F(UniversalLockTest, ANameForksOnlyWhileItMust) {
  Publish("money", "2.0.0");
  const auto require = [&](const char* on_macos) {
    WriteApp("main.c",
             "#include <stdio.h>\n#include \"money.h\"\n"
             "int main(void) { puts(money()); }",
             Cat("deps = ['money']", kOnLinux, "money = '2'", kOnMacos,
                 "money = '", on_macos, '\''));
  };
  require("1");
  EXPECT_THAT(Cabin({"run"}), Prints("money-2.0.0\n"));
  EXPECT_THAT(NewKeysOf("money", "1.0.0"), HasSubstr("os = \"macos\""));
  EXPECT_THAT(NewKeysOf("money", "2.0.0"), HasSubstr("os = \"linux\""));
  require(">=1");
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  EXPECT_EQ(Locked(), "money 2.0.0");

  Write("cabin.toml",
        ReplaceAll(Read("cabin.toml"), "os = \"macos\"", "family = \"unix\""));
  EXPECT_THAT(Cabin({"build"}), FailsWith("cabin::manifest::invalid_dependency",
                                          "duplicate dependency `money`"));
}

TEST_F(UniversalLockTest, APublishedPackageMayHaveANameUnderTwoConditions) {
  Publish("money", "2.0.0");
  PublishPackage("tax", Cat(kOnLinux, "money = '2'", kOnMacos, "money = '1'"));
  Require({{"tax", "1"}});
  EXPECT_THAT(Cabin({"run"}), Prints("tax-1.0.0\n"));
  EXPECT_EQ(Locked(), "money 1.0.0, money 2.0.0, tax 1.0.0");
  EXPECT_THAT(Cabin({"tree"}).out, HasSubstr("money v2.0.0"));
}

TEST_F(UniversalLockTest, CellsGetVersionsOfTheirOwn) {
  Publish("money", "2.0.0");
  Publish("log", "1.0.0");
  Require({{"money", "2"}}, R"([[envs.compat.matrix]]
money = [{ name = "old", dependencies = { money = "1" } }, { name = "new" }]
[envs.loud]
dependencies = { log = "1" })");
  EXPECT_THAT(Cabin({"run"}), Prints("money-2.0.0\n"));
  EXPECT_EQ(Locked(), "log 1.0.0, money 1.0.0, money 2.0.0");
  EXPECT_THAT(NewKeysOf("log"), HasSubstr("envs = [\"loud\"]\n"));
  EXPECT_THAT(NewKeysOf("money", "2.0.0"), Not(HasSubstr("envs")));
  const std::string cell =
      CabinJson({"metadata"})["lockfile"]["packages"][1]["envs"][0];
  const std::string bytes = Read("cabin.lock");
  EXPECT_THAT(Cabin({"run", "--locked", "--env", cell}),
              Prints("money-1.0.0\n"));
  Remove("cabin.lock");
  EXPECT_THAT(Cabin({"run", "--env", cell}), Prints("money-1.0.0\n"));
  EXPECT_EQ(Read("cabin.lock"), bytes);
}

TEST_F(UniversalLockTest, RecordsFeaturesAndChoices) {
  PublishPackage("db", R"(money = { version = "1", optional = true }
kqueue = { version = "1", optional = true }
[features]
default = ["json"]
json = []
tls = []
xml = []
[exclusive-features.runtime]
default = "uv"
options = { uv = ["dep:kqueue"], asio = ["dep:money"] })");
  Require({}, "db = '1'");
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  EXPECT_EQ(NewKeysOf("db"), R"(dependencies = ["kqueue"]
features = ["json"]
choices = ["runtime=uv"]
capabilities = []
)");
  Require({}, R"(db = { version = "1", choose = { runtime = "asio" } }
[features]
safe = ["db/tls"])");
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  EXPECT_EQ(NewKeysOf("db"), R"(dependencies = ["money"]
features = ["json", "tls"]
choices = ["runtime=asio"]
capabilities = []
)");
}

TEST_F(UniversalLockTest, RecordsCapabilitiesAndScansAVersionOnce) {
  PublishPackage("spy", "",
                 "static void Spy(void) { getenv(\"A\"); socket(1, 2, 3); }");
  Require({{"money", "1"}}, Cat(kOnMacos, "spy = '1'\nkqueue = '1'"));
  outside.Rename("registry/artifacts/kqueue-1.0.0.tar.gz", "away");
  ASSERT_THAT(Cabin({"lock"}), Succeeds());
  EXPECT_THAT(NewKeysOf("spy"),
              HasSubstr("capabilities = [\"net\", \"env\"]\n"));
  EXPECT_THAT(NewKeysOf("kqueue"), Not(HasSubstr("capabilities")));

  outside.Rename("away", "registry/artifacts/kqueue-1.0.0.tar.gz");
  NginxServer nginx(registry());
  UseIndex("index-url", nginx.url());
  ASSERT_THAT(Cabin({"update", "--cache-dir", "empty"}), Succeeds());
  Words archives = nginx.TakeRequests();
  std::erase_if(archives,
                [](const auto& each) { return Contains(each, ".json"); });
  EXPECT_EQ(archives, Words{"/artifacts/kqueue-1.0.0.tar.gz 200"});
  EXPECT_THAT(NewKeysOf("kqueue"), HasSubstr("capabilities = []\n"));
  EXPECT_THAT(NewKeysOf("spy"),
              HasSubstr("capabilities = [\"net\", \"env\"]\n"));
}

TEST_F(UniversalLockTest, IsFlatWithOneKeyALineAndSha256Checksums) {
  Require({{"money", "1"}}, Cat(kOnMacos, "kqueue = '1'"));
  ASSERT_THAT(Cabin({"lock"}), Succeeds());
  const std::string text = Read("cabin.lock");
  const std::vector<std::string_view> lines = SplitWords(text, "\n");
  EXPECT_THAT(Words(lines.begin(), lines.end()),
              Each(testing::MatchesRegex("#.*|..package..|[a-z]+ = [^{]+")));
  const std::string sum =
      Successful(Shell("sha256sum artifacts/money-*", {registry()})).out;
  EXPECT_THAT(text,
              HasSubstr(Cat("checksum = \"sha256:", sum.substr(0, 64), '"')));
}

TEST_F(UniversalLockTest, OnlyLockingMovesAVersion1LockThatSuffices) {
  Require({{"money", "1"}});
  EXPECT_EQ(Cabin({"lock"}).err, "");
  const std::string old = Read("cabin.lock");
  EXPECT_THAT(old, HasSubstr("\nversion = 1\n"));
  EXPECT_EQ(NewKeysOf("money"), "");

  Require({{"money", "1"}}, Cat(kOnMacos, "kqueue = '1'"));
  for (const char* command :
       {"build", "build --locked", "fetch", "resolve --locked"}) {
    EXPECT_THAT(Shell(Cat("cabin ", command)), Succeeds());
    EXPECT_EQ(Read("cabin.lock"), old);
  }
  EXPECT_THAT(Cabin({"lock", "--locked"}),
              FailsWith("cabin::lockfile::error", "is stale"));
  EXPECT_THAT(Cabin({"lock"}).err, HasSubstr(kAnnouncement));
  EXPECT_EQ(Cabin({"lock"}).err, "");

  Require({{"money", "1"}});
  EXPECT_THAT(Cabin({"build", "--locked"}), Succeeds());
  EXPECT_THAT(Cabin({"build"}), Succeeds());
  EXPECT_EQ(Read("cabin.lock"), old);
}

TEST_F(UniversalLockTest, TroubleElsewhereOnlyStopsLock) {
  Require({{"money", "1"}}, Cat(kOnMacos, "kqueue = '1'\ngone = '1'"));
  const CommandResult run = Cabin({"run"});
  EXPECT_THAT(run, Prints("money-1.0.0\n"));
  EXPECT_THAT(
      run.err,
      HasSubstr("warning: a dependency on `gone` that this command does not "
                "use cannot be locked for `cfg(os = \"macos\")`"));
  EXPECT_EQ(Locked(), "kqueue 1.0.0, money 1.0.0");
  EXPECT_THAT(Cabin({"lock"}), FailsWith("cabin::resolver::error",
                                         "\"gone\" was not found in index"));

  Publish("gone", "1.0.0");
  EXPECT_EQ(Cabin({"build"}).err, "");
  const std::string whole = Read("cabin.lock");
  outside.Remove("registry/packages/gone.json");
  EXPECT_THAT(Cabin({"update"}).err, HasSubstr("are not updated"));
  EXPECT_EQ(Read("cabin.lock"), whole);
}

TEST_F(UniversalLockTest, ABuildThatNeedsNoLockfileOutlivesABrokenOne) {
  Require({}, "[dev-dependencies]\nmoney = '1'");
  Write("cabin.lock", "<<<<<<< HEAD");
  const CommandResult build = Cabin({"build"});
  EXPECT_THAT(build, Succeeds());
  EXPECT_THAT(build.err, HasSubstr("warning: failed to parse cabin.lock"));
  EXPECT_THAT(
      Cabin({"fetch", "--dev"}),
      FailsWith("cabin::lockfile::error", "failed to parse cabin.lock"));
  EXPECT_EQ(Read("cabin.lock"), "<<<<<<< HEAD");
}

TEST_F(UniversalLockTest, MembersThatDisagreeCanStillBeBuiltApart) {
  Publish("money", "2.0.0");
  Write("cabin.toml", "[workspace]\nmembers = ['a', 'b']");
  WritePackage("a", "a", "[dependencies]\nmoney = '1'");
  WritePackage("b", "b", "[dependencies]\nmoney = '2'");
  EXPECT_THAT(Cabin({"fetch", "-p", "b"}).err, HasSubstr("cannot be locked"));
  EXPECT_EQ(Locked(), "money 2.0.0");
  EXPECT_THAT(Cabin({"fetch", "-p", "a"}), Succeeds());
  EXPECT_EQ(Locked(), "money 1.0.0");
  EXPECT_THAT(Cabin({"lock"}),
              FailsWith("cabin::resolver::error", "no version of"));
}

TEST_F(UniversalLockTest, AFreshCheckoutAsksOnlyForItsOwnClosure) {
  NginxServer nginx(registry());
  UseIndex("index-url", nginx.url());
  Require({{"money", "1"}}, Cat(kOnMacos, "kqueue = '1'"));
  ASSERT_THAT(Cabin({"lock", "--cache-dir", "a-colleagues"}), Succeeds());
  const std::string bytes = Read("cabin.lock");
  nginx.TakeRequests();

  EXPECT_EQ(Cabin({"build"}).err, "");
  EXPECT_THAT(nginx.TakeRequests(),
              testing::UnorderedElementsAre(
                  "/config.json 200", "/packages/money.json 200",
                  "/artifacts/money-1.0.0.tar.gz 200"));
  StopDaemon();
  for (int i = 0; i < 2; ++i) ASSERT_THAT(Cabin({"build"}), Succeeds());
  const nlohmann::json misses = DaemonStatus()["memo"].at("misses");
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  EXPECT_EQ(DaemonStatus()["memo"].at("misses"), misses);
  EXPECT_THAT(nginx.TakeRequests(), IsEmpty());
  EXPECT_EQ(Read("cabin.lock"), bytes);
}

TEST(UnscannedVersionsTest, AreLockedAndReportedTogether) {
  const RegistryProject project;
  project.Publish("money", "1.0.0");
  project.Publish("tax", "1.0.0");
  project.outside.Remove("registry/artifacts");
  project.Require({{"money", "1"}, {"tax", "1"}});
  const CommandResult lock = Successful(project.Cabin({"lock", "-v"}));
  EXPECT_THAT(
      lock.out + lock.err,
      ::testing::HasSubstr(
          "`money` 1.0.0, `tax` 1.0.0 are locked without capabilities"));
  EXPECT_EQ(project.Locked(), "money 1.0.0, tax 1.0.0");
}

}  // namespace
}  // namespace cabin::test
