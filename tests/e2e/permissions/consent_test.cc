// `add`, `update`, `allow` and `audit`.
#include "tests/e2e/permissions/permissions_project.h"

namespace cabin::test {
namespace {

using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::Not;

class ConsentTest : public PermissionsTest {
 protected:
  // Runs a command on a terminal, and types each answer at a prompt.
  CommandResult Answering(const Words& command, const Words& answers) const {
    const auto client = StartCabin(command, {.streams = Streams::kTerminal});
    for (const std::string& answer : answers) {
      client->WaitFor("Allow? [y/N] ");
      client->Type(answer);
    }
    return client->Finish();
  }

  std::string Files() const {
    return Read("cabin.toml") +
           (Exists("cabin.lock") ? Read("cabin.lock") : "");
  }

  // Leaves http 1.0.0, which needs `net`, locked, and 1.0.1 released.
  void LockAndThenRelease(std::string_view allow, std::string_view statements,
                          const std::string& needs = "") const {
    Release("http", "1.0.0", kUsesNet);
    Use("http", Cat("http = { version = '1', allow = ", allow, " }"));
    Successful(Cabin({"lock"}));
    Release("http", "1.0.1", statements, needs);
  }
};

TEST_F(ConsentTest, AddAsksAndRecordsTheAnswer) {
  Release("home", "1.0.0", kUsesEnv);
  Release("http", "1.0.0", kUsesNet, "home");
  Use("http", "");
  const std::string before = Files();
  for (const char* answer : {"n\n", "\n", "\x04"}) {
    const CommandResult declined = Answering({"add", "http"}, {answer});
    EXPECT_EQ(declined.code, 1);
    EXPECT_THAT(declined.out, HasSubstr("cabin::permissions::declined"));
    EXPECT_EQ(Files(), before);
  }
  const CommandResult added = Answering({"add", "http"}, {"y\n"});
  ASSERT_THAT(added, Succeeds());
  EXPECT_THAT(added.out,
              HasSubstr("http 1.0.0 needs permission for: net, env"));
  EXPECT_THAT(added.out,
              HasSubstr("`getenv` at src/home.c:5 (app -> http -> home)"));
  EXPECT_THAT(added.out, Not(HasSubstr("WARNING")));
  EXPECT_THAT(
      Files(),
      HasSubstr(R"(http = { version = "^1.0.0", allow = ["net", "env"] })"));
  EXPECT_THAT(Cabin({"build"}), Succeeds());

  // What is allowed stays so when the entry is replaced.
  EXPECT_THAT(Cabin({"add", "http@1"}), Succeeds());
  EXPECT_THAT(Files(),
              HasSubstr(R"(http = { version = "1", allow = ["net", "env"] })"));
}

TEST_F(ConsentTest, AddIsSilentForNothingAndLoudForFfi) {
  Release("plain", "1.0.0", "puts(\"\");");
  Release("simd", "1.0.0", "__asm__(\"nop\");");
  Use("plain", "");
  ASSERT_THAT(Answering({"add", "plain"}, {}), Succeeds());
  EXPECT_THAT(Files(), HasSubstr("plain = \"^1.0.0\"\n"));
  const CommandResult added = Answering({"add", "simd"}, {"yes\n"});
  EXPECT_THAT(added.out,
              HasSubstr("WARNING: `ffi` is code that Cabin cannot see"));
  EXPECT_THAT(Files(), HasSubstr(R"(allow = ["ffi"])"));
}

TEST_F(ConsentTest, WithoutATerminalAddNeedsAFlag) {
  Release("http", "1.0.0", Cat(kUsesNet, kUsesEnv));
  Use("http", "");
  const std::string before = Files();
  EXPECT_THAT(Cabin({"add", "http"}),
              FailsWith(kDenied, "`--allow net,env` or `--yes`"));
  EXPECT_THAT(Cabin({"add", "http", "--allow", "net"}),
              FailsWith(kDenied, "needs `env`"));
  EXPECT_THAT(Cabin({"add", "http", "--allow", "web"}),
              FailsWith("cabin::permissions::unknown_capability", "`web`"));
  EXPECT_EQ(Files(), before);

  const struct {
    Words flags;
    const char* written;
  } kCases[] = {{{"--yes"}, R"(["net", "env"])"},
                {{"--allow", "env,net,read"}, R"(["read", "net", "env"])"},
                {{"--allow", "all"}, R"(["all"])"}};
  for (const auto& [flags, written] : kCases) {
    Use("http", "");
    Words command = {"add", "http"};
    command.insert(command.end(), flags.begin(), flags.end());
    EXPECT_THAT(Cabin(command).out, HasSubstr("Allowing net, env for http"));
    EXPECT_THAT(Files(), HasSubstr(Cat("allow = ", written, " }")));
  }
}

TEST_F(ConsentTest, AYesCoversOnlyWhatWasShown) {
  Release("http", "1.0.0", kUsesNet);
  Use("http", "");
  const auto client =
      StartCabin({"add", "http@1"}, {.streams = Streams::kTerminal});
  client->WaitFor("Allow? [y/N] ");
  Release("http", "1.0.1", Cat(kUsesNet, kUsesExec));
  client->Type("y\n");
  client->WaitFor("http 1.0.1 needs permission for: exec");
  client->Type("n\n");
  EXPECT_EQ(client->Finish().code, 1);
  EXPECT_THAT(Files(), Not(HasSubstr("allow")));
}

TEST_F(ConsentTest, UpdateAsksWhenAPatchReleaseNeedsMore) {
  LockAndThenRelease("['net']", Cat(kUsesNet, kUsesExec));
  const std::string before = Files();
  EXPECT_THAT(
      Cabin({"update"}),
      FailsWith(kDenied, "exec: app -> http: `system` at src/http.c:5"));
  EXPECT_THAT(Cabin({"update", "--allow", "env"}),
              FailsWith(kDenied, "`--allow exec`"));
  EXPECT_EQ(Answering({"update"}, {"n\n"}).code, 1);
  EXPECT_EQ(Files(), before);

  const CommandResult updated = Answering({"update"}, {"y\n"});
  ASSERT_THAT(updated, Succeeds());
  EXPECT_THAT(updated.out, HasSubstr("http 1.0.1 needs permission for: exec"));
  EXPECT_EQ(Locked(), "http 1.0.1");
  EXPECT_THAT(Files(), HasSubstr(R"(allow = ["net", "exec"])"));
  EXPECT_THAT(Files(), HasSubstr(R"(capabilities = ["net", "exec"])"));
  EXPECT_THAT(Cabin({"build", "--locked"}), Succeeds());
}

TEST_F(ConsentTest, UpdateSeesWhatANewDependencyBrings) {
  Release("home", "1.0.0", kUsesEnv);
  LockAndThenRelease("['net']", kUsesNet, "home");
  EXPECT_THAT(Cabin({"update"}),
              FailsWith(kDenied, "env: app -> http -> home"));
  EXPECT_THAT(Cabin({"update", "--allow", "env,exec"}), Succeeds());
  EXPECT_THAT(Files(), HasSubstr(R"(allow = ["net", "env"])"));

  Release("home", "1.0.1", kUsesExec);
  EXPECT_THAT(Cabin({"update", "--yes"}).out,
              HasSubstr("Allowing exec for http"));
  EXPECT_EQ(Locked(), "home 1.0.1, http 1.0.1");
}

TEST_F(ConsentTest, UpdateTellsOfANewCapabilityEvenIfItIsAllowed) {
  LockAndThenRelease("['all']", Cat(kUsesNet, kUsesExec));
  const CommandResult updated = Cabin({"update"});
  EXPECT_THAT(updated, Succeeds());
  EXPECT_THAT(updated.err, HasSubstr("`http` 1.0.1 newly needs `exec`"));
}

TEST_F(ConsentTest, UpdateAsksNothingIfNothingIsNew) {
  LockAndThenRelease("[]", kUsesNet);
  EXPECT_THAT(Cabin({"update"}), Succeeds());
  EXPECT_EQ(Locked(), "http 1.0.1");
  EXPECT_THAT(Cabin({"build"}), FailsWith(kDenied, "needs `net`"));
}

TEST_F(ConsentTest, AllowEditsAnEntryInAnyFormAndNothingElse) {
  const struct {
    const char* before;
    const char* after;
  } kCases[] = {
      {"http = '1' # why", "http = { version = '1', allow = [\"net\"] } # why"},
      {"http = { version = '1' }",
       "http = { version = '1', allow = [\"net\"] }"},
      {"http = { allow = ['env'], version = '1' }",
       R"(http = { allow = ["net", "env"], version = '1' })"},
      {"  http.version = '1'",
       "  http.version = '1'\n  http.allow = [\"net\"]"},
      {"[dependencies.http]\nversion = '1'\n# end",
       "[dependencies.http]\nversion = '1'\nallow = [\"net\"]\n# end"},
      {"[target.'cfg(os = \"macos\")'.dev-dependencies]\nhttp = '1'",
       "dev-dependencies]\nhttp = { version = '1', allow = [\"net\"] }"},
      {"[envs.ci.dependencies]\nhttp = '1'",
       "http = { version = '1', allow = [\"net\"] }"},
  };
  for (const auto& [before, after] : kCases) {
    Use("http", before);
    EXPECT_THAT(Cabin({"allow", "http", "net"}), Succeeds()) << before;
    EXPECT_THAT(Read("cabin.toml"), EndsWith(Cat(after, "\n\n")));
  }
  EXPECT_THAT(Cabin({"allow", "http", "net"}).out, HasSubstr("Unchanged"));
}

TEST_F(ConsentTest, AllowLeavesAnOverlayWithTheFeaturesBeneathIt) {
  PublishFiles("http", "1.0.0",
               Code("http", "1.0.0", kUsesNet,
                    "required-features = ['tls']\n[features]\ntls = []\n"));
  Use("http",
      "http = { version = '1', features = ['tls'] }\n"
      "[envs.old.dependencies]\nhttp = '=1.0.0'");
  ASSERT_THAT(Cabin({"allow", "http", "net"}), Succeeds());
  EXPECT_THAT(Read("cabin.toml"), HasSubstr("{ version = '=1.0.0', allow"));
  EXPECT_THAT(Cabin({"build", "--env", "old"}), Succeeds());
}

TEST_F(ConsentTest, AllowReachesAPathPackageThatOnlyACellHas) {
  Release("money", "1.0.0", "");
  Release("wire", "1.0.0", kUsesNet);
  for (const auto& [path, text] :
       Code("money", "1.0.0", "", "[dependencies]\nwire = '1'\n")) {
    Write("fork/" + path, text);
  }
  Use("money", "money = '1'\n[envs.local.dependencies]\nmoney.path = 'fork'");
  EXPECT_THAT(Cabin({"build", "--env", "local"}),
              FailsWith(kDenied, "`cabin allow wire net`"));
  EXPECT_THAT(Successful(Cabin({"audit", "--env", "local"})).out,
              HasSubstr("wire"));
  EXPECT_EQ(Audited("wire")["denied"], Words{"net"});
  const std::string before = Read("fork/cabin.toml");
  for (const Words& allow :
       {Words{"allow", "wire", "net"}, {"allow", "wire"}}) {
    Write("fork/cabin.toml", before);
    ASSERT_THAT(Cabin(allow), Succeeds());
    EXPECT_THAT(Cabin({"build", "--env", "local"}), Succeeds());
  }
}

TEST_F(ConsentTest, AuditSeesOtherPlatformsAndEachCellItsOwn) {
  Release("wire", "1.0.0", kUsesNet);
  WritePackage("mac", "mac", "[dependencies]\nwire = '1'");
  WritePackage("", "app", R"toml(
[target.'cfg(os = "macos")'.dependencies]
mac.path = 'mac'
[envs.plain]
[envs.packed.dependencies]
zlib = { port = true, version = "*" })toml");
  EXPECT_EQ(Audited("wire")["denied"], Words{"net"});
  EXPECT_EQ(Audited("zlib")["name"], "zlib");
  EXPECT_FALSE(
      Contains(Successful(Cabin({"audit", "--env", "plain"})).out, "zlib"));
}

TEST_F(ConsentTest, AllowFindsWhatIsNeededAndWhereToWriteIt) {
  Release("home", "1.0.0", kUsesEnv);
  Release("http", "1.0.0", kUsesNet, "home");
  Write("cabin.toml",
        "[workspace]\nmembers = ['a', 'b']\n[workspace.dependencies]\nhttp = "
        "'1'\n");
  WritePackage("a", "a", "[dependencies]\nhttp = { workspace = true }\n");
  WritePackage("b", "b", "[dependencies]\nhttp = '1'\n");
  ASSERT_THAT(Cabin({"allow", "home", "-p", "a"}), Succeeds());
  EXPECT_THAT(Read("a/cabin.toml"),
              HasSubstr(R"({ workspace = true, allow = ["env"] })"));
  EXPECT_THAT(Read("b/cabin.toml"), Not(HasSubstr("allow")));
  ASSERT_THAT(Cabin({"allow", "http"}), Succeeds());
  for (const char* manifest : {"a/cabin.toml", "b/cabin.toml"}) {
    EXPECT_THAT(Read(manifest), HasSubstr(R"(allow = ["net", "env"])"));
  }
  EXPECT_FALSE(Exists("cabin.lock"));

  constexpr char kInvalid[] = "cabin::permissions::invalid_package";
  EXPECT_THAT(Cabin({"allow", "htpt", "net"}),
              FailsWith(kInvalid, "did you mean `http`"));
  EXPECT_THAT(Cabin({"allow", "a", "net"}),
              FailsWith(kInvalid, "your own code"));
}

TEST_F(ConsentTest,
       ABundledPortHasWhatItsRecipeListsUntilItsEntrySaysOtherwise) {
  Use("zlib", "");
  EXPECT_THAT(Cabin({"add", "--port", "zlib"}).out,
              HasSubstr("allows it read, write, ffi"));
  EXPECT_THAT(Files(), Not(HasSubstr("allow")));
  EXPECT_THAT(Cabin({"allow", "zlib", "read"}).out, HasSubstr("Unchanged"));
  ASSERT_THAT(Cabin({"allow", "zlib", "env"}), Succeeds());
  EXPECT_THAT(Files(), HasSubstr(R"(allow = ["read", "write", "env", "ffi"])"));
}

TEST_F(ConsentTest, AuditListsEveryPackageOfEveryPlatform) {
  Release("home", "1.0.0", kUsesEnv);
  Release("http", "1.0.0", kUsesNet, "home");
  Release("cocoa", "1.0.0", kUsesExec);
  Use("http",
      "http = { version = '1', allow = ['net'] }\n"
      "[target.'cfg(os = \"macos\")'.dependencies]\ncocoa = '1'");
  EXPECT_THAT(Cabin({"audit"}), Prints(R"(app 0.1.0: your own code
cocoa 1.0.0: needs exec; DENIED exec
  exec: `system` at src/cocoa.c:5
home 1.0.0: needs env; allowed net; DENIED env (through http)
  env: `getenv` at src/home.c:5
http 1.0.0: needs net, env; allowed net; DENIED env
  net: `socket` at src/http.c:5
)"));
  const nlohmann::json http = Audited("http");
  EXPECT_EQ(http["capabilities"], Words{"net"});
  EXPECT_EQ(http["needs"], (Words{"net", "env"}));
  EXPECT_EQ(http["denied"], Words{"env"});
  EXPECT_EQ(http["evidence"][0]["location"]["line"], 5);

  // A machine that has never fetched a package goes by the lockfile.
  ASSERT_THAT(Cabin({"lock"}), Succeeds());
  EXPECT_THAT(Cabin({"audit", "--cache-dir", outside.root() / "empty"}).out,
              HasSubstr("DENIED exec\n  exec: recorded in cabin.lock\n"));
}

}  // namespace
}  // namespace cabin::test
