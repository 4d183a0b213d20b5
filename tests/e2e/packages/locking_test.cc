#include "tests/e2e/packages/registry_project.h"

namespace cabin::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

constexpr char kLockError[] = "cabin::lockfile::error";

class LockingTest : public testing::Test, protected RegistryProject {
 protected:
  LockingTest() {
    Publish("money", "1.0.0");
    Publish("tax", "1.0.0", {{"money", "1"}});
    Require({{"tax", "1"}});
  }
};

TEST_F(LockingTest, VersionsStayUntilTheyAreUpdated) {
  EXPECT_THAT(Cabin({"run"}), Prints("tax-1.0.0 money-1.0.0\n"));
  Publish("money", "1.1.0");
  Publish("tax", "1.1.0", {{"money", "1"}});
  EXPECT_THAT(Cabin({"run"}), Prints("tax-1.0.0 money-1.0.0\n"));
  EXPECT_THAT(Cabin({"resolve", "-v"}).err, HasSubstr("is up to date"));

  EXPECT_THAT(Cabin({"update", "--package", "mony"}),
              FailsWith("cabin::resolver::error", "did you mean `money`?"));
  EXPECT_THAT(Cabin({"update", "--package", "tax"}),
              Prints("for app 0.1.0:\n  money 1.0.0\n  tax 1.1.0\n"));
  EXPECT_THAT(Cabin({"update", "--locked"}), FailsWith(kLockError, "is stale"));
  EXPECT_THAT(Cabin({"update", "-v"}).err, HasSubstr("wrote"));
  EXPECT_THAT(Cabin({"run", "--locked"}), Prints("tax-1.1.0 money-1.1.0\n"));
}

TEST_F(LockingTest, AnIndirectDependencyIsUpdatedAlone) {
  ASSERT_THAT(Cabin({"lock"}), Succeeds());
  Publish("money", "1.0.1");
  Publish("money", "2.0.0");
  Publish("tax", "1.1.0", {{"money", "2"}});
  ASSERT_THAT(Cabin({"update", "--package", "money"}), Succeeds());
  EXPECT_EQ(Locked(), "money 1.0.1, tax 1.0.0");
}

class ConflictedLockTest : public LockingTest {
 protected:
  std::string LockFor(const Needs& needs) const {
    Require(needs);
    Successful(Cabin({"lock"}));
    return Read("cabin.lock");
  }

  void Merge(const std::string& ours, const std::string& base,
             const std::string& theirs, std::string_view style = "") const {
    Write("cabin.lock", ours);
    outside.Write("base", base);
    outside.Write("theirs", theirs);
    Shell(Cat("git merge-file ", style, " cabin.lock ", outside.root(),
              "/base ", outside.root(), "/theirs"));
    ASSERT_THAT(Read("cabin.lock"), HasSubstr("<<<<<<<"));
  }
};

TEST_F(ConflictedLockTest, IsRepairedWithThePinsOfBothSides) {
  Publish("kit", "1.0.0");
  Publish("log", "1.0.0");
  const std::string base = LockFor({{"tax", "1"}});
  const std::string ours = LockFor({{"tax", "1"}, {"kit", "1"}});
  const std::string theirs = LockFor({{"tax", "1"}, {"log", "1"}});
  const std::string both = LockFor({{"tax", "1"}, {"kit", "1"}, {"log", "1"}});
  for (const char* name : {"kit", "log", "money"}) Publish(name, "1.1.0");

  Merge(ours, base, theirs);
  const std::string conflicted = Read("cabin.lock");
  for (const char* command : {"build", "lock", "update"}) {
    EXPECT_THAT(Cabin({command, "--locked"}),
                AllOf(FailsWith(kLockError, "has a merge conflict"),
                      FailsWith(kLockError, "run `cabin lock` in")));
  }
  EXPECT_THAT(Successful(Cabin({"tree"})).err, HasSubstr("to repair it"));
  EXPECT_EQ(Read("cabin.lock"), conflicted);
  EXPECT_THAT(Successful(Cabin({"build"})).err, HasSubstr("repaired"));
  EXPECT_EQ(Read("cabin.lock"), both);
  EXPECT_EQ(Successful(Cabin({"build"})).err, "");

  const auto crlf = [](const std::string& text) {
    return ReplaceAll(text, "\n", "\r\n");
  };
  Merge(crlf(ours), crlf(base), crlf(theirs), "--diff3");
  ASSERT_THAT(Cabin({"lock"}), Succeeds());
  EXPECT_EQ(Read("cabin.lock"), crlf(both));
}

TEST_F(ConflictedLockTest, TakesTheNewerPinThatTheManifestAllows) {
  for (const char* version : {"1.1.0", "1.1.5", "1.2.0", "1.3.0"}) {
    Publish("money", version);
  }
  const std::string base = LockFor({{"money", "=1.0.0"}});
  const std::string ours = LockFor({{"money", "=1.1.0"}});
  const std::string theirs = LockFor({{"money", "=1.2.0"}});
  for (const auto& [requirement, pin] :
       Needs{{"1", "1.2.0"}, {"~1.1", "1.1.0"}}) {
    Merge(ours, base, theirs);
    Require({{"money", requirement}});
    EXPECT_THAT(Successful(Cabin({"lock"})).err,
                HasSubstr("it has `money` " + pin));
    EXPECT_EQ(Locked(), "money " + pin);
  }
}

TEST_F(ConflictedLockTest, AChecksumOfEitherSideKeepsThePromise) {
  const std::string base = LockFor({{"money", "1"}});
  Publish("money", "1.1.0");
  const std::string theirs = LockFor({{"money", "1.1"}});
  // Their version merges cleanly, and ends up above our checksum.
  const std::string ours = Cat(Trim(base), "\ncapabilities = []\n\n");
  Merge(ours, base, theirs);
  ASSERT_THAT(Cabin({"lock"}), Succeeds());
  EXPECT_EQ(Read("cabin.lock"), theirs);

  Merge(ours, base, theirs);
  Amend("money", "1.1.0", {{"checksum", "sha256:" + std::string(64, '0')}});
  EXPECT_THAT(Cabin({"lock"}), FailsWith(kLockError, "checksum mismatch"));
}

TEST_F(LockingTest, TheLastPinGoesWithItsDependency) {
  for (const auto& [path, text] : Library("money", "1.0.0")) {
    Write("fork/" + path, text);
  }
  WritePackage("", "app", "[dependencies]\nmoney = '1'");
  ASSERT_THAT(Cabin({"lock"}), Succeeds());
  const std::string pinned = Read("cabin.lock");
  const std::string patched =
      "[dependencies]\nmoney = '1'\n[patch]\nmoney.path = 'fork'";
  for (const std::string& rest :
       Words{"", "[dependencies]\nmoney.path = 'fork'", patched}) {
    SCOPED_TRACE(rest);
    WritePackage("", "app", rest);
    for (const char* command : {"lock", "update", "resolve"}) {
      Write("cabin.lock", pinned);
      EXPECT_THAT(Cabin({command, "--locked"}),
                  FailsWith(kLockError, "run `cabin lock`"));
      ASSERT_THAT(Cabin({command}), Succeeds());
      EXPECT_EQ(Locked(), "");
      EXPECT_THAT(Cabin({"lock", "--locked"}), Succeeds());
    }
    // A build minds only a pin that it would go against.
    Write("cabin.lock", pinned);
    EXPECT_EQ(Cabin({"fetch", "--locked"}).code, rest == patched ? 1 : 0);
  }
  ASSERT_THAT(Cabin({"fetch"}), Succeeds());
  EXPECT_EQ(Locked(), "");
  EXPECT_THAT(Read("cabin.lock"), HasSubstr("[[patch]]"));
}

TEST_F(LockingTest, AVersionThatRefusesTheProjectsToolsIsSkipped) {
  outside.Write("money/cabin.toml",
                "[package]\nname = 'money'\nversion = '1.1.0'\n"
                "requires-cabin = '>=0.0.1'\nrequires-compiler.gcc = '>=13'");
  Successful(Cabin({"publish", "--registry-dir", registry()},
                   {outside.root() / "money"}));
  Publish("money", "1.2.0");
  Amend("money", "1.2.0", {{"toolchain", {{"requires-cabin", ">=99"}}}});
  WritePackage("", "app", "");
  ASSERT_THAT(Cabin({"add", "money"}), Succeeds());
  EXPECT_THAT(Read("cabin.toml"), HasSubstr("^1.1.0"));

  WritePackage("", "app", "[dependencies]\nmoney = '1'");
  const CommandResult update = Cabin({"update"});
  EXPECT_THAT(update, Prints("  money 1.1.0\n"));
  EXPECT_THAT(update.err,
              HasSubstr("tools that the project supports: money v1.1.0 "
                        "(available: v1.2.0, requires Cabin >=99)"));
  WritePackage("", "app",
               "requires-compiler.gcc = '>=11'\n[dependencies]\nmoney = '1'");
  ASSERT_THAT(Cabin({"lock"}), Succeeds());
  EXPECT_EQ(Locked(), "money 1.1.0");
  ASSERT_THAT(Cabin({"update"}), Succeeds());
  EXPECT_EQ(Locked(), "money 1.0.0");
}

TEST_F(LockingTest, LockedSaysWhatTheLockfileLacks) {
  const auto refusal = [&](const char* phrase) {
    EXPECT_THAT(Cabin({"build", "--locked"}), FailsWith(kLockError, phrase));
  };
  refusal("cannot resolve with --locked because");
  refusal("run `cabin lock` in");
  EXPECT_FALSE(Exists("cabin.lock"));
  ASSERT_THAT(Cabin({"lock"}), Succeeds());
  const std::string bytes = Read("cabin.lock");

  Publish("log", "1.0.0");
  Require({{"tax", "1"}, {"log", "1"}});
  refusal("cabin.lock has no entry for required package `log`");
  Require({{"tax", "2"}});
  refusal("does not satisfy the current constraint");
  Require({{"money", "1"}});
  EXPECT_THAT(Cabin({"build", "--locked"}), Succeeds());
  EXPECT_THAT(Cabin({"resolve", "--locked"}),
              FailsWith(kLockError, "is stale"));
  Amend("money", "1.0.0", {{"yanked", true}});
  refusal("is yanked");
  outside.Remove("registry/packages/money.json");
  refusal("is not present in the index");
  UseIndex("index-path", registry(),
           "[source-replacement]\na = { index-path = 'b' }");
  refusal("patch / source-replacement policy differs");
  EXPECT_EQ(Read("cabin.lock"), bytes);
}

TEST_F(LockingTest, AFlagCancelsThePolicysVariable) {
  environment["CABIN_LOCKED"] = "1";
  EXPECT_THAT(Cabin({"fetch"}), FailsWith(kLockError, "--locked"));
  EXPECT_THAT(Cabin({"resolve", "--no-locked"}), Succeeds());
  EXPECT_THAT(Cabin({"build", "--frozen", "--cache-dir", "cache"}),
              FailsWith("cabin::artifact::error", "artifact is not cached"));
  EXPECT_THAT(Cabin({"fetch", "--cache-dir", "cache"}).out,
              HasSubstr("tax 1.0.0 -> cache/sources/sha256/"));
  EXPECT_THAT(Cabin({"build", "--frozen", "--cache-dir", "cache"}), Succeeds());
}

TEST_F(LockingTest, AYankedVersionIsReplaced) {
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  Publish("money", "1.0.1");
  Amend("money", "1.0.0", {{"yanked", true}});
  EXPECT_THAT(Cabin({"run"}), Prints("money-1.0.1\n"));
  EXPECT_EQ(Locked(), "money 1.0.1, tax 1.0.0");
}

TEST_F(LockingTest, AVersionThatTheIndexLacksIsReplacedWithAWarning) {
  const std::string older = outside.Read("registry/packages/money.json");
  Publish("money", "1.1.0");
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  outside.Write("registry/packages/money.json", older);
  EXPECT_THAT(Successful(Cabin({"build"})).err,
              HasSubstr("1.1.0 is not present in the index; taking 1.0.0"));
  EXPECT_EQ(Successful(Cabin({"build"})).err, "");
}

TEST_F(LockingTest, ALockfileThatIsPutBackIsWrittenAgain) {
  for (int round = 0; round < 2; ++round) {
    if (Exists("cabin.lock")) Remove("cabin.lock");
    ASSERT_THAT(Cabin({"lock"}), Succeeds());
    ASSERT_TRUE(Exists("cabin.lock"));
  }
  const std::string before = Read("cabin.lock");
  Require({{"money", "1"}});
  for (int round = 0; round < 2; ++round) {
    Write("cabin.lock", before);
    ASSERT_THAT(Cabin({"lock"}), Succeeds());
    EXPECT_EQ(Locked(), "money 1.0.0");
  }
}

TEST_F(LockingTest, AnArchiveThatWasMissingIsScannedByTheNextLock) {
  ArchiveFiles files = Library("money", "1.0.0");
  files["money.h"] += "inline void Read(void) { fopen(\"a\", \"r\"); }\n";
  PublishFiles("money", "1.0.0", files);
  Successful(Shell("mv artifacts away", {registry()}));
  for (int round = 0; round < 2; ++round) {
    ASSERT_THAT(Cabin({"lock"}), Succeeds());
  }
  EXPECT_THAT(Read("cabin.lock"), Not(HasSubstr("capabilities")));
  Successful(Shell("mv away artifacts", {registry()}));
  ASSERT_THAT(Cabin({"lock"}), Succeeds());
  EXPECT_THAT(Read("cabin.lock"), HasSubstr(R"(capabilities = ["read"])"));
}

TEST_F(LockingTest, AChangedChecksumStopsEverythingButUpdate) {
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  ArchiveFiles changed = Library("money", "1.0.0");
  changed["money.h"] = "#define money() \"changed\"\n";
  PublishFiles("money", "1.0.0", changed);
  EXPECT_THAT(Cabin({"update", "--package", "tax"}).err,
              HasSubstr("keeps the old one"));
  for (const char* command : {"build", "resolve", "lock", "fetch", "tree"}) {
    EXPECT_THAT(Cabin({command}),
                FailsWith(kLockError, "checksum mismatch for locked package"));
  }
  EXPECT_THAT(Cabin({"update"}).err, HasSubstr("takes the new one"));
  EXPECT_THAT(Cabin({"run"}), Prints("changed\n"));
}

TEST_F(LockingTest, AnOptionalDependencyMayServeTheTestsWhileItIsOff) {
  Write("lib.c", "int lib;");
  Write("check.c", "#include <money.h>\nint main(void) { return !money(); }");
  WritePackage("", "app", R"(
[dependencies]
money = { version = "1", optional = true }
[dev-dependencies]
money = "1"
[target]
lib = { type = "library", sources = ["lib.c"], deps = ["money"] }
check = { type = "test", sources = ["check.c"], deps = ["lib", "money"] })");
  EXPECT_THAT(Cabin({"build"}), Succeeds());
  EXPECT_THAT(Successful(Cabin({"test"})).out, HasSubstr("1 passed"));
}

TEST_F(LockingTest, CommandsDoNotUndoEachOthersEntries) {
  Publish("kit", "1.0.0");
  Publish("log", "1.0.0");
  Require({{"tax", "1"}}, R"(log = { version = "1", optional = true }
[dev-dependencies]
kit = "1"
[features]
loud = ["dep:log"])");
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  EXPECT_EQ(Locked(), "kit 1.0.0, log 1.0.0, money 1.0.0, tax 1.0.0");
  for (const Words& command : {Words{"resolve", "--locked"},
                               {"build", "--locked", "--features", "loud"},
                               {"test", "--locked", "--allow-no-tests"}}) {
    EXPECT_THAT(Cabin(command), Succeeds());
  }
  Publish("kit", "1.1.0");
  ASSERT_THAT(Cabin({"update"}), Succeeds());
  EXPECT_EQ(Locked(), "kit 1.1.0, log 1.0.0, money 1.0.0, tax 1.0.0");

  Require({{"money", "1"}});
  ASSERT_THAT(Cabin({"resolve"}), Succeeds());
  EXPECT_EQ(Locked(), "money 1.0.0");
}

TEST_F(LockingTest, UpdateGoesOnWithoutADevDependencyThatConflicts) {
  Publish("kit", "1.0.0");
  Require({{"tax", "1"}}, "[dev-dependencies]\nkit = '1'");
  ASSERT_THAT(Cabin({"lock"}), Succeeds());
  Amend("kit", "1.0.0", {{"yanked", true}});
  Publish("tax", "1.1.0");
  EXPECT_THAT(Cabin({"update"}).err, HasSubstr("are not updated"));
  EXPECT_EQ(Locked(), "kit 1.0.0, tax 1.1.0");
}

TEST_F(LockingTest, NoVersionedDependencyNeedsNoLockfile) {
  Require({});
  EXPECT_THAT(Cabin({"resolve", "--locked"}),
              Prints("  (no versioned dependencies)\n"));
  EXPECT_THAT(Cabin({"fetch"}),
              Prints("(no registry dependencies to fetch)\n"));
  EXPECT_FALSE(Exists("cabin.lock"));
}

TEST_F(LockingTest, TheLockfileGetsTheCallersUmask) {
  EXPECT_THAT(Shell("umask 027; cabin lock; stat -c %a cabin.lock"),
              Prints("640\n"));
}

TEST_F(LockingTest, AReplacementThatNarrowlyMissesTheIndexGetsAWarning) {
  const auto errors = [&](std::string_view index, std::string_view key) {
    Write(".cabin/config.toml",
          Cat("registry.", index, "\nsource-replacement.'", key,
              "'.index-path = '", registry(), "'"));
    return Cabin({"lock", "--offline"}).err;
  };
  constexpr char kUrl[] = "index-url = 'http://127.0.0.1:1/v1'";
  EXPECT_THAT(errors(kUrl, "http://127.0.0.1:1/v1/"),
              HasSubstr(R"(write its key as "http://127.0.0.1:1/v1")"));
  EXPECT_THAT(errors(kUrl, "http://127.0.0.1:1/v1"),
              Not(HasSubstr("no_effect")));
  EXPECT_THAT(errors(kUrl, "http://127.0.0.1:1/v2"),
              Not(HasSubstr("no_effect")));
  Write("old/README", "");
  EXPECT_THAT(errors("index-path = '../old'", "../old"),
              HasSubstr("replacement for `../old` is not used"));
}

TEST_F(LockingTest, ReportsWhatStandardsHeldBack) {
  Publish("money", "1.1.0");
  Amend("money", "1.1.0", nlohmann::json::parse(R"({"standards": {"targets":
      {"money": {"interface": {"c": {"min": "c23"}}}}}})"));
  EXPECT_EQ(CabinJson({"update", "--format", "json"})["held_back"][0]["newest"],
            "1.1.0");
  EXPECT_THAT(Cabin({"update"}),
              Prints("Held back for standard compatibility:\n  money v1.0.0 "
                     "(available: v1.1.0, requires interface c23)\n"));
  EXPECT_THAT(Cabin({"resolve"}).out, Not(HasSubstr("Held back")));
  environment["CABIN_RESOLVER_INCOMPATIBLE_STANDARDS"] = "allow";
  EXPECT_THAT(Cabin({"update"}), Prints("  money 1.1.0\n  tax 1.0.0\n"));
}

}  // namespace
}  // namespace cabin::test
