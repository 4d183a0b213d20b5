#include "tests/e2e/features/feature_project.h"

namespace cabin::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

// `db` and its runtimes are in a file registry, and so is `orm`, which chooses.
class PublishedChoiceTest : public ::testing::Test, public FeatureProject {
 protected:
  PublishedChoiceTest() {
    WriteDb(/*by_path=*/false);
    WriteLibrary("orm", {"db"}, FromRegistry("db", "asio"));
    for (const char* name : {"libuv", "asio", "db", "orm"}) {
      Successful(Cabin({"publish", "--registry-dir", registry()},
                       {.directory = name}));
      Remove(name);
    }
    Write(".cabin/config.toml",
          Cat("[registry]\nindex-path = '", registry(), "'\n"));
    WriteWorkspace({"app"});
  }

  Path registry() const { return outside.root() / "registry"; }

  static std::string FromRegistry(std::string_view name,
                                  std::string_view runtime = "") {
    return Cat(name, " = { version = '0.1'",
               runtime.empty() ? "" : Cat(", choose.runtime = '", runtime, "'"),
               " }\n");
  }
};

TEST_F(PublishedChoiceTest, TheResolverFollowsTheDefaultOrTheChosenOption) {
  WriteProgram("app", {"db"}, FromRegistry("db"));
  EXPECT_THAT(Cabin({"run"}), Prints("db libuv [uv]\n"));
  EXPECT_THAT(Read("cabin.lock"), Not(HasSubstr("name = \"asio\"")));

  outside.Remove("registry/packages/libuv.json");
  WriteProgram("app", {"orm"}, FromRegistry("orm"));
  EXPECT_THAT(Cabin({"run"}), Prints("orm db asio [asio]\n"));
  EXPECT_THAT(Read("cabin.lock"), Not(HasSubstr("name = \"libuv\"")));
}

TEST_F(PublishedChoiceTest, AnOverriddenOptionNeedsNothing) {
  outside.Remove("registry/packages/asio.json");
  WriteProgram("app", {"orm"},
               FromRegistry("orm") + FromRegistry("db", "none"));
  EXPECT_THAT(Cabin({"run"}), Prints("orm db blocking [none]\n"));
  EXPECT_THAT(Read("cabin.lock"), HasSubstr("choices = [\"runtime=none\"]"));
}

TEST_F(PublishedChoiceTest, AChoiceSparesTheDefaultOfADependentThatMakesNone) {
  WriteProgram("app", {"orm"}, FromRegistry("orm") + FromRegistry("db"));
  EXPECT_THAT(Cabin({"run"}), Prints("orm db asio [asio]\n"));
  EXPECT_THAT(Built(), ElementsAre("app", "asio", "db", "orm"));
  EXPECT_THAT(Read("cabin.lock"), HasSubstr("choices = [\"runtime=asio\"]"));
}

TEST_F(PublishedChoiceTest, AConflictWithARegistryPackageIsReported) {
  WriteLibrary("a", {}, FromRegistry("db", "uv"));
  WriteProgram("app", {"orm"}, Entry("a") + FromRegistry("orm"));
  const CommandResult build = Cabin({"build"});
  EXPECT_THAT(build, FailsWith("cabin::feature::conflict", "app -> orm -> db"));
  EXPECT_THAT(build.err, HasSubstr("db = { version = \"^0.1\", choose = {"));
}

TEST_F(PublishedChoiceTest, MembersWithDifferentChoicesBuildFromAVendoredCopy) {
  WriteProgram("app", {"orm"}, FromRegistry("orm"));
  WriteProgram("tool", {"db"}, FromRegistry("db"));
  WriteWorkspace({"app", "tool"});
  ASSERT_THAT(Cabin({"vendor", "--workspace"}), Succeeds());
  const std::string lock = Read("cabin.lock");
  outside.Remove("registry");

  for (const char* member : {"tool", "app"}) {
    ASSERT_THAT(Cabin({"build", "-p", member, "--offline", "--index-path",
                       "vendor", "--cache-dir", outside.root() / "empty"}),
                Succeeds());
  }
  EXPECT_EQ(OutputOf("app"), "orm db asio [asio]\n");
  EXPECT_EQ(OutputOf("tool"), "db libuv [uv]\n");
  EXPECT_EQ(Read("cabin.lock"), lock);
}

TEST_F(PublishedChoiceTest, EveryOptionOfAMemberIsLocked) {
  WriteDb(/*by_path=*/false);
  WriteWorkspace({"db"});
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  const Path archive = "build/dev/packages/db/libdb.a";
  EXPECT_THAT(Read(archive), HasSubstr("libuv"));
  EXPECT_THAT(Cabin({"build", "--locked", "--features", "runtime=asio"}),
              Succeeds());
  EXPECT_THAT(Read(archive), Not(HasSubstr("libuv")));
}

}  // namespace
}  // namespace cabin::test
