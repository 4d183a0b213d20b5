#include "tests/e2e/features/feature_project.h"

namespace cabin::test {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

class ExclusiveFeatureTest : public ::testing::Test, public FeatureProject {
 protected:
  ExclusiveFeatureTest() {
    WriteDb();
    WriteWorkspace({"app"});
  }

  // `app` uses `a` and `b`, which have these entries for `db`.
  void WriteDiamond(const std::string& of_a, const std::string& of_b,
                    const std::string& more = "") const {
    WriteLibrary("a", {"db"}, of_a);
    WriteLibrary("b", {}, of_b);
    WriteProgram("app", {"a", "b"}, Entry("a") + Entry("b") + more);
  }

  CommandResult RunApp(Words flags = {}) const {
    flags.insert(flags.begin(), {"run", "-q"});
    return Cabin(flags);
  }
};

TEST_F(ExclusiveFeatureTest, AdditiveFeaturesAreUnited) {
  WriteDiamond(Entry("db", ", features = ['log']"),
               Entry("db", ", features = ['stats']"));
  EXPECT_THAT(RunApp(), Prints("a db log stats libuv b [uv]\n"));
}

TEST_F(ExclusiveFeatureTest, TheDefaultHoldsUntilSomeoneChooses) {
  WriteDiamond(Entry("db", ", default-features = false"), Entry("db"));
  EXPECT_EQ(RunApp().out, "a db libuv b [uv]\n");
  EXPECT_THAT(Built(), ElementsAre("a", "app", "b", "db", "libuv"));

  Remove("build");
  WriteDiamond(Entry("db"), Choosing("asio"));
  EXPECT_EQ(RunApp().out, "a db asio b [asio]\n");
  EXPECT_THAT(Built(), ElementsAre("a", "app", "asio", "b", "db"));
}

TEST_F(ExclusiveFeatureTest, ManifestsAndIndirectConsumersSeeTheChoice) {
  WriteDiamond(Choosing("none"), Choosing("none"));
  EXPECT_EQ(RunApp().out, "a db blocking b [none]\n");
}

TEST_F(ExclusiveFeatureTest, AConflictShowsBothPathsAndAnEntryThatSettlesIt) {
  WriteDiamond(Choosing("asio"), Choosing("none"));
  const std::string entry =
      R"(db = { path = "../db", choose = { runtime = "asio" } })";
  EXPECT_THAT(RunApp(),
              AllOf(FailsWith("cabin::feature::conflict",
                              "`asio` is chosen by `a`: app -> a -> db"),
                    FailsWith("cabin::feature::conflict",
                              "`none` is chosen by `b`: app -> b -> db"),
                    FailsWith("cabin::feature::conflict", entry)));

  WriteDiamond(Choosing("asio"), Choosing("none"), entry);
  EXPECT_EQ(RunApp().out, "a db asio b [asio]\n");
}

TEST_F(ExclusiveFeatureTest, TheRootOverridesEvenChoosersThatAgree) {
  WriteDiamond(Choosing("asio"), Choosing("asio"), Choosing("uv"));
  EXPECT_EQ(RunApp().out, "a db libuv b [uv]\n");
  EXPECT_FALSE(Exists("build/dev/packages/asio"));
}

TEST_F(ExclusiveFeatureTest, TheCommandLineChoosesAndAnOptionPassesItOn) {
  WriteProgram("app", {"db"}, Entry("db") + R"(
[features]
loud = ["db/log"]
[exclusive-features.io]
default = "sync"
options = { sync = ["db/runtime=none"], async = ["db/runtime=asio"] })");
  EXPECT_EQ(RunApp().out, "db blocking [none]\n");
  EXPECT_EQ(RunApp({"--features", "io=async"}).out, "db asio [asio]\n");
  EXPECT_EQ(RunApp({"--all-features"}).out, "db log blocking [none]\n");
  EXPECT_EQ(RunApp({"--no-default-features"}).out, "db blocking [none]\n");
  EXPECT_THAT(
      RunApp({"--features", "io=async,io=sync"}),
      FailsWith("cabin::feature::conflict", "`sync` is chosen by --features"));
  for (const char* wrong : {"io", "io=asinc", "io=default", "io="}) {
    EXPECT_THAT(RunApp({"--features", wrong}),
                FailsWith("cabin::feature::error", "`io=async`, `io=sync`"));
  }
}

TEST_F(ExclusiveFeatureTest, AChooserThatAnotherDefaultBringsInIsHeard) {
  WriteLibrary("b", {}, Choosing("asio"));
  WriteLibrary("a", {}, Entry("b", ", optional = true") + R"(
[exclusive-features.mode]
default = "full"
options = { full = ["dep:b"], lean = [] })");
  WriteProgram("app", {"db"}, Entry("a") + Entry("db"));
  EXPECT_EQ(RunApp().out, "db asio [asio]\n");

  WriteProgram("app", {"db"},
               Entry("a", ", choose = { mode = 'lean' }") + Entry("db"));
  EXPECT_EQ(RunApp().out, "db libuv [uv]\n");
}

TEST_F(ExclusiveFeatureTest, AnEnvironmentChoosesAndTheCommandLineWins) {
  WriteProgram("app", {"db"}, Entry("db") + R"(
[exclusive-features.io]
default = "plain"
options = { plain = [], sync = ["db/runtime=none"], async = ["db/runtime=asio"] })");
  Write("cabin.toml",
        "[workspace]\nmembers = ['app']\n[envs.ci]\nfeatures = ['io=async']");
  EXPECT_THAT(RunApp({"--env", "ci"}), Prints("db asio [asio]\n"));
  EXPECT_THAT(RunApp({"--env", "ci", "--features", "io=sync"}),
              Prints("db blocking [none]\n"));
}

TEST_F(ExclusiveFeatureTest, AFaultyGroupOrChoiceIsNamed) {
  const struct {
    std::string text;
    const char* code;
    const char* phrase;
  } kCases[] = {
      {"[exclusive-features.g]\noptions = { a = [] }",
       "cabin::manifest::invalid_feature", "`g` must have a `default`"},
      {"[exclusive-features.g]\ndefault = 'b'\noptions = { a = [] }",
       "cabin::manifest::invalid_feature", "has no option `b`"},
      {"[exclusive-features.g]\ndefault = 'a'\noptions = { a = ['x'] }",
       "cabin::manifest::invalid_feature", "unknown feature `x`"},
      {"[exclusive-features.g]\ndefault = 'a'\noptions = { a = [], A = [] }",
       "cabin::manifest::invalid_feature", "would define the same macro"},
      {"[exclusive-features.g]\ndefault = 'a b'\noptions = { 'a b' = [] }",
       "cabin::manifest::invalid_name", "invalid feature name `a b`"},
      {"[exclusive-features.g]\ndefault = 'a'\noption = { a = [] }",
       "cabin::manifest::parse_error", "did you mean `options`"},
      {Choosing("default"), "cabin::manifest::invalid_feature",
       "cannot be the name of an option"},
      {Choosing("tokio"), "cabin::feature::error",
       "`runtime=asio`, `runtime=none`, `runtime=uv`"},
      {Entry("db", ", choose = { runtim = 'asio' }"), "cabin::feature::error",
       "did you mean `runtime=asio`"},
      {Entry("db", ", choose = 'asio'"), "cabin::manifest::parse_error",
       "table"},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.text);
    WriteProgram("app", {}, c.text);
    EXPECT_THAT(Cabin({"build"}), FailsWith(c.code, c.phrase));
  }
}

TEST_F(ExclusiveFeatureTest, QueriesShowGroupsAndChoices) {
  WriteProgram("app", {"db"}, Choosing("asio"));
  EXPECT_THAT(Cabin({"tree"}), Prints(R"(app v0.1.0 (workspace)
└── db v0.1.0 [normal] (local path) {runtime=asio}
    └── asio v0.1.0 [normal] (local path)
)"));
  EXPECT_THAT(Cabin({"explain", "feature", "db/runtime=asio"}),
              Prints("db/runtime=asio  enabled=true, default=false\n"
                     "  implies: dep:asio\n"));
  EXPECT_THAT(Cabin({"explain", "feature", "db/runtime=uv"}).out,
              HasSubstr("enabled=false, default=true"));
  EXPECT_THAT(Cabin({"explain", "build-config", "db"}).out,
              HasSubstr("choices: runtime=asio\n"));

  const nlohmann::json metadata = CabinJson({"metadata"});
  std::map<std::string, nlohmann::json> packages;
  for (const auto& each : metadata["packages"]) packages[each["name"]] = each;
  const nlohmann::json choices = Words{"runtime=asio"};
  EXPECT_EQ(packages["app"]["dependencies"][0]["choices"], choices);
  EXPECT_EQ(packages["db"]["configuration"]["choices"], choices);
  EXPECT_EQ(packages["db"]["features"]["features"].size(), 2);
  EXPECT_EQ(packages["db"]["exclusive_features"], nlohmann::json::parse(R"(
    {"runtime": {"default": "uv", "options":
      {"asio": ["dep:asio"], "none": [], "uv": ["dep:libuv"]}}})"));
}

}  // namespace
}  // namespace cabin::test
