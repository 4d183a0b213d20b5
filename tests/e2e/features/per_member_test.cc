#include "tests/e2e/features/feature_project.h"
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::MatchesRegex;

// `orm` has no features of its own, and differs only through `db`.
class PerMemberTest : public ::testing::Test, public FeatureProject {
 protected:
  PerMemberTest() {
    WriteDb();
    WriteLibrary("util");
    WriteLibrary("orm", {"db", "util"}, Entry("db") + Entry("util"));
    WriteProgram("cli", {"orm"}, Entry("orm"));
    WriteProgram("server", {"orm", "db"},
                 Entry("orm") + Entry("db",
                                      ", features = ['log'], "
                                      "choose = { runtime = 'asio' }"));
    WriteProgram("tool", {"db"}, Entry("db", ", default-features = false"));
    WriteWorkspace({"cli", "server", "tool"});
  }

  void ExpectEachHasItsOwnFeatures() const {
    EXPECT_EQ(OutputOf("cli"), "orm db libuv util [uv]\n");
    EXPECT_EQ(OutputOf("server"), "orm db log asio util db log asio [asio]\n");
    EXPECT_EQ(OutputOf("tool"), "db libuv [uv]\n");
  }
};

TEST_F(PerMemberTest, ADependencyIsBuiltOnceForEachDistinctForm) {
  ASSERT_THAT(Cabin({"build", "--workspace"}), Succeeds());
  ExpectEachHasItsOwnFeatures();
  EXPECT_THAT(Built(), ElementsAre("asio", "cli", "db", "db@", "libuv", "orm",
                                   "orm@", "server", "tool", "util"));

  for (const char* member : {"server", "cli", "tool"}) {
    EXPECT_EQ(Build(*this, {"-p", member}), BuildWork()) << member;
  }
}

TEST_F(PerMemberTest, AMembersBinaryIsTheSameAloneAndInTheWorkspace) {
  ASSERT_THAT(Cabin({"build", "--workspace", "--no-cache"}), Succeeds());
  std::map<std::string, std::string> together;
  for (const char* name : {"cli", "server"}) {
    together[name] = Read(ProgramOf(name));
  }
  for (const auto& [name, bytes] : together) {
    Remove("build");
    ASSERT_THAT(Cabin({"build", "-p", name, "--no-cache"}), Succeeds());
    EXPECT_TRUE(Read(ProgramOf(name)) == bytes) << name;
  }
}

TEST_F(PerMemberTest, EachProgramLoadsItsOwnFormOfASharedLibrary) {
  Write("db/cabin.toml", ReplaceAll(Read("db/cabin.toml"), "type = 'library'",
                                    "type = 'library'\nlinkage = 'shared'"));
  ASSERT_THAT(Cabin({"build", "--workspace"}), Succeeds());
  EXPECT_TRUE(Exists("build/dev/packages/db/shared@db/libdb.so"));
  ExpectEachHasItsOwnFeatures();
}

TEST_F(PerMemberTest, DefaultMakesAFormOnlyWhereTheManifestTestsIt) {
  Write("db/cabin.toml", Read("db/cabin.toml") + R"(
[target.'cfg(feature = "default")'.profile]
defines = ["STATS"])");
  ASSERT_THAT(Cabin({"build", "-p", "cli", "-p", "tool"}), Succeeds());
  EXPECT_EQ(OutputOf("cli"), "orm db stats libuv util [uv]\n");
  EXPECT_EQ(OutputOf("tool"), "db libuv [uv]\n");
}

TEST_F(PerMemberTest, AnEditReachesEveryFormWithNinjaToo) {
  const Words build = {"build", "--workspace", "--backend", "ninja"};
  ASSERT_THAT(Cabin(build), Succeeds());
  ExpectEachHasItsOwnFeatures();
  Write("db/db.c", ReplaceAll(Read("db/db.c"), "\"db \"", "\"DB \""));
  ASSERT_THAT(Cabin({"build", "--workspace"}), Succeeds());
  EXPECT_THAT(OutputOf("cli"), HasSubstr("DB libuv"));
  EXPECT_THAT(OutputOf("server"), HasSubstr("DB log asio"));
}

TEST_F(PerMemberTest, AMemberKeepsThePlainDirectoryForItsOwnForm) {
  WriteWorkspace({"db", "server"});
  const CommandResult build = Cabin({"build", "--workspace"});
  ASSERT_THAT(build, Succeeds());
  EXPECT_THAT(Built(),
              ElementsAre("asio", "db", "db@", "orm", "server", "util"));
  EXPECT_THAT(Read("build/dev/packages/db/libdb.a"), HasSubstr("libuv"));
  EXPECT_THAT(OutputOf("server"), HasSubstr("db log asio"));

  ASSERT_THAT(Cabin({"clean", "-p", "db"}), Succeeds());
  EXPECT_THAT(Built(), ElementsAre("asio", "orm", "server", "util"));
}

TEST_F(PerMemberTest, OneMembersDevDependenciesLeaveAnothersTestsAlone) {
  WriteLibrary("orm", {"db"},
               Entry("db") + "[dev-dependencies]\n" + Choosing("none") + R"(
[target.check]
type = "test"
sources = ["check.c"]
deps = ["orm"])");
  Write("orm/check.c", "void orm(void); int main(void) { orm(); }");
  WriteProgram("cli", {"orm"}, Entry("orm") + R"(
[target.check]
type = "test"
sources = ["cli.c"]
deps = ["orm"])");
  WriteWorkspace({"cli", "orm"});
  const CommandResult run = Cabin({"test", "--workspace"});
  ASSERT_THAT(run, Succeeds());
  EXPECT_THAT(run.out, HasSubstr("cli:check ----\norm db libuv [uv]\n"));
  EXPECT_THAT(run.out, HasSubstr("orm:check ----\norm db blocking \n"));
}

TEST_F(PerMemberTest, AConflictStopsOnlyTheCommandsThatSelectItsMember) {
  WriteLibrary("a", {}, Choosing("asio"));
  WriteLibrary("b", {}, Choosing("none"));
  WriteProgram("broken", {"db"}, Entry("a") + Entry("b") + Entry("db"));
  WriteWorkspace({"broken", "cli"});
  EXPECT_THAT(Cabin({"run", "-p", "cli"}), Prints("orm db libuv util [uv]\n"));
  EXPECT_THAT(Built(), ElementsAre("cli", "db", "libuv", "orm", "util"));
  EXPECT_THAT(Cabin({"build", "--workspace"}),
              FailsWith("cabin::feature::conflict", "put `choose` in its"));
}

TEST_F(PerMemberTest, QueriesShowEachForm) {
  EXPECT_THAT(
      Cabin({"tree", "--workspace", "-i", "db"}).out,
      MatchesRegex("db v0.1.0 .local path. .runtime=uv.\n[^@]*cli[^@]*\n\n"
                   "db v0.1.0 .local path. .log, runtime=asio. @[0-9a-f]{12}\n"
                   ".*orm[^\n]* @[0-9a-f]{12}\n.*server.*"));
  EXPECT_THAT(Cabin({"explain", "--workspace", "feature", "db/log"}),
              Prints("  on for: server\n  off for: cli, tool\n"));

  const nlohmann::json metadata = CabinJson({"metadata", "--workspace"});
  Words with_variants;
  for (const nlohmann::json& package : metadata["packages"]) {
    if (package.contains("variants")) with_variants.push_back(package["name"]);
  }
  EXPECT_THAT(with_variants, ElementsAre("db", "orm"));

  const nlohmann::json variants =
      CabinJson({"explain", "--workspace", "build-config", "db", "--format",
                 "json"})["variants"];
  ASSERT_EQ(variants.size(), 2);
  EXPECT_EQ(variants[0]["output_name"], "db");
  EXPECT_THAT(variants[0]["members"].get<Words>(), ElementsAre("cli", "tool"));
  EXPECT_THAT(variants[0]["configuration"]["features"].get<Words>(), IsEmpty());
  ASSERT_THAT(Cabin({"build", "-p", "server"}), Succeeds());
  EXPECT_TRUE(Exists(Path("build/dev/packages") /
                     variants[1]["output_name"].get<std::string>()));
}

TEST(ExampleTest, EachProgramOfTheFeaturesExampleHasItsOwnDigest) {
  const FeatureProject project;
  std::filesystem::copy(SourceDirectory() / "docs/examples/features",
                        project.root(),
                        std::filesystem::copy_options::recursive);
  ASSERT_THAT(project.Cabin({"build"}), Succeeds());
  EXPECT_EQ(project.OutputOf("quick"), "8 bits: dd\n");
  EXPECT_EQ(project.OutputOf("careful"), "32 bits: cbf43926\n");
}

}  // namespace
}  // namespace cabin::test
