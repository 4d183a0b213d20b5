#include <csignal>
#include <filesystem>

#include "tests/e2e/daemon/configured_daemon.h"
#include "tests/e2e/packages/registry_project.h"
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

// Prints how it was built, and what it finds around it.
constexpr char kReporter[] = R"(
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
int main(void) {
  char here[4096];
#ifdef __clang__
  printf("clang ");
#endif
#ifdef EXTRA
  printf("extra ");
#endif
#ifdef FLAGGED
  printf("flagged ");
#endif
  printf("%ld %s", __STDC_VERSION__, getenv("CABIN_PROFILE"));
  if (getenv("WHERE")) printf(" %s", getcwd(here, sizeof here));
})";

class EnvCellTest : public ::testing::Test {
 protected:
  void Write(std::string_view envs) {
    project_.WriteApp("main.c", kReporter,
                      Cat(R"(c-standard = "c11"
[features]
extra = []
[target.'cfg(feature = "extra")'.profile]
defines = ["EXTRA"]
)",
                          envs));
  }

  std::string Output(const Words& flags, const Environment& variables = {}) {
    Words words = {"run", "-q"};
    words.insert(words.end(), flags.begin(), flags.end());
    return Successful(project_.Cabin(words, {.environment = variables})).out;
  }

  ScratchProject project_;
};

TEST_F(EnvCellTest, ACellComesAfterFlagsAndBeforeVariables) {
  Write(R"(
[envs.default]
env-vars.CFLAGS = "-DFLAGGED"
[envs.e]
cc = "clang"
c-standard = "c99"
profile = "release"
features = ["extra"]
scripts.go = ["sh", "-c", "cabin run -q"]
)");
  const std::string all = "clang extra flagged 199901 release";
  EXPECT_EQ(Output({"--env", "e"}, {{"CC", "gcc"}}), all);
  EXPECT_EQ(Output({}, {{"CABIN_ENV", "e"}}), all);
  EXPECT_THAT(project_.Cabin({"env", "run", "e", "go"}), Prints(all));
  EXPECT_EQ(Output({"--env=e", "--cc", "gcc", "--profile", "dev"}),
            "extra flagged 199901 dev");
  EXPECT_EQ(Output({"--env", "default"}, {{"CABIN_ENV", "e"}, {"CC", "gcc"}}),
            "flagged 201112 dev");
  EXPECT_EQ(Output({"--cc", "gcc"}), "201112 dev");

  const nlohmann::json metadata =
      project_.CabinJson({"metadata", "--env", "e"});
  EXPECT_EQ(metadata["env"], "e");
  EXPECT_EQ(metadata["profiles"]["selected"]["name"], "release");
}

TEST_F(EnvCellTest, AProgramGetsTheCellsVariablesAndDirectory) {
  Write("[envs.e]\ncwd = 'sub'\nenv-vars.WHERE = '1'");
  project_.Write("sub/file", "");
  EXPECT_THAT(Output({"--env", "e"}), HasSubstr(Cat(project_.root(), "/sub")));
}

TEST_F(EnvCellTest, AnEditOfAnEnvIsNoticed) {
  Write("[envs.e]\nenv-vars.CFLAGS = '-DFLAGGED'");
  const auto watch = project_.StartCabin({"watch", "run", "--env", "e"});
  watch->WaitFor("flagged 201112 dev");
  project_.Write("edited", ReplaceAll(project_.Read("cabin.toml"),
                                      "env-vars.CFLAGS = '-DFLAGGED'", ""));
  project_.Rename("edited", "cabin.toml");
  watch->WaitFor("201112 dev");
  watch->Signal(SIGTERM);
  EXPECT_EQ(watch->Finish().out, "flagged 201112 dev201112 dev");
  EXPECT_EQ(Output({"--env", "e"}), "201112 dev");
}

TEST_F(EnvCellTest, CellsShareTheCacheButNotTheirOutputs) {
  Write("[[envs.m.matrix]]\nn = ['1', '2']");
  EXPECT_EQ(
      Build(project_, {"--env", "m"}),
      (BuildWork{.ran = {"app", "main.c"}, .restored = {"app", "main.c"}}));
  const Path first = "build/envs/m@n.1/dev/packages/app/app";
  const Path second = "build/envs/m@n.2/dev/packages/app/app";
  project_.Write(first, "spoilt");
  EXPECT_THAT(project_.Run({project_.root() / second},
                           {.environment = {{"CABIN_PROFILE", "-"}}}),
              Succeeds());
  EXPECT_FALSE(project_.Exists("build/dev"));

  ASSERT_THAT(project_.Cabin({"clean", "--env", "m[n=1]"}), Succeeds());
  EXPECT_FALSE(project_.Exists(first));
  EXPECT_TRUE(project_.Exists(second));
  // As a program of that cell would ask, with what Cabin gave it.
  EXPECT_EQ(Build(project_, {},
                  {.environment = {{"CABIN_ENV", "m[n=2]"},
                                   {"CABIN_BUILD_DIR",
                                    project_.root() / "build/envs/m@n.2"}}}),
            BuildWork());
}

TEST_F(EnvCellTest, EachCellHasItsOwnResultAndReport) {
  Write(R"(
[target.probe]
type = "test"
sources = ["main.c"]
[[envs.m.matrix]]
n = ["1", "2"]
)");
  Words cells;
  for (const nlohmann::json& line :
       JsonLines(Successful(project_.Cabin({"check", "--env", "m",
                                            "--message-format", "json"}))
                     .out)) {
    if (line.contains("result")) cells.push_back(line["result"]["env"]);
  }
  EXPECT_THAT(cells, ElementsAre("m[n=1]", "m[n=2]"));

  ASSERT_THAT(project_.Cabin({"test", "--junit", "out.xml", "--env", "m",
                              "--parallel", "2", "--", "--env", "other"}),
              Succeeds());
  EXPECT_TRUE(project_.Exists("out.m[n=1].xml"));
  EXPECT_TRUE(project_.Exists("out.m[n=2].xml"));
}

TEST_F(EnvCellTest, TheVariableMeansNothingToAProjectWithoutEnvs) {
  Write("");
  EXPECT_THAT(Output({}, {{"CABIN_ENV", "other"}}), HasSubstr("dev"));
  EXPECT_THAT(project_.Cabin({"build", "--env", "other"}),
              FailsWith("cabin::env::unknown_env", "[envs.NAME]"));
  project_.outside.Write("alone/one.c", "int main(void) { return 0; }");
  EXPECT_THAT(project_.Cabin({"run", "one.c"},
                             {.directory = project_.outside.root() / "alone",
                              .environment = {{"CABIN_ENV", "other"}}}),
              Succeeds());
}

using EnvOnSharedDaemonTest = ConfiguredDaemonTest;

TEST_F(EnvOnSharedDaemonTest, TheDaemonsSettingsHoldForACellsVariablesToo) {
  outside_.Write("config.toml", "");
  project_.WriteApp("main.c", kReporter,
                    Cat("[envs.flags]\nenv-vars.CFLAGS = '-DEXTRA'\n"
                        "[envs.config]\nenv-vars.CABIN_CONFIG = '",
                        outside_.root(), "/config.toml'"));
  Start(Cat("allowed-roots = ['", project_.root(),
            "']\nenvironment.CFLAGS = '-DFLAGGED'"));
  EXPECT_THAT(Successful(project_.Cabin({"run", "--env", "flags"})).out,
              AllOf(HasSubstr("flagged"), Not(HasSubstr("extra"))));
  EXPECT_THAT(project_.Cabin({"env", "show", "config"}).err,
              HasSubstr("config.toml` is outside"));
}

TEST(EnvDependencyTest, CellsLinkTheirOwnVersionsFromOneSteadyLock) {
  const RegistryProject project;
  project.Publish("tax", "1.0.0");
  project.Publish("money", "1.0.0", {{"tax", "1"}});
  project.Publish("money", "2.0.0");
  for (const auto& [name, text] : RegistryProject::Library("money", "9.0.0")) {
    project.Write("local/" + name, text);
  }
  project.Require({{"money", "2"}}, R"(
[[envs.m.matrix]]
money = [{ name = "old", dependencies.money = "1" }, "current",
         { name = "local", dependencies.money = { path = "local" } }]
)");
  ASSERT_THAT(project.Cabin({"run", "--env", "m[money=old]"}),
              Prints("money-1.0.0 tax-1.0.0\n"));
  EXPECT_EQ(project.Locked(), "money 1.0.0, money 2.0.0, tax 1.0.0");
  const std::string lock = project.Read("cabin.lock");

  project.Publish("money", "1.1.0");
  project.Publish("money", "2.1.0");
  EXPECT_THAT(project.Cabin({"run"}), Prints("money-2.0.0\n"));
  for (const char* policy : {"--no-locked", "--locked"}) {
    const CommandResult run = Successful(project.Shell(
        Cat("cabin run -q --env m --parallel 3 ", policy, " 2>&1")));
    EXPECT_THAT(run.out, HasSubstr("(1/3) ====\nmoney-1.0.0 tax-1.0.0\n"));
    EXPECT_THAT(run.out, HasSubstr("(2/3) ====\nmoney-2.0.0\n"));
    EXPECT_THAT(run.out, HasSubstr("(3/3) ====\nmoney-9.0.0\n"));
  }
  EXPECT_THAT(project.Cabin({"tree", "--env", "m[money=old]"}).out,
              HasSubstr("tax"));
  ASSERT_THAT(project.Cabin({"lock"}), Succeeds());
  EXPECT_EQ(project.Read("cabin.lock"), lock);
}

TEST(ExampleTest, TheMatrixTestsEightWaysAndThenCompilesNothing) {
  const ScratchProject project;
  std::filesystem::copy(SourceDirectory() / "docs/examples/matrix",
                        project.root(),
                        std::filesystem::copy_options::recursive);
  const CommandResult first =
      Successful(project.Cabin({"env", "run", "compat", "test"}));
  Words ways;
  for (const std::string_view line : Split(first.out, '\n')) {
    if (Contains(line, ", C++")) ways.emplace_back(line);
  }
  EXPECT_THAT(
      ways,
      ElementsAre("GCC, C++17, unoptimized", "GCC, C++17, optimized",
                  "GCC, C++20, unoptimized", "GCC, C++20, optimized",
                  "Clang, C++17, unoptimized", "Clang, C++17, optimized",
                  "Clang, C++20, unoptimized", "Clang, C++20, optimized"));
  EXPECT_THAT(first, Prints("ok. 8 passed; 0 failed; 0 not run\n"));

  EXPECT_THAT(Build(project, {"--env", "compat", "bits-test"}).ran, IsEmpty());
  const CommandResult second = project.Cabin({"test", "--env", "compat"});
  EXPECT_THAT(second, Prints("ok. 8 passed; 0 failed; 0 not run\n"));
  EXPECT_THAT(first.out, HasSubstr("Compiling"));
  EXPECT_THAT(second.out, Not(HasSubstr("Compiling")));
}

}  // namespace
}  // namespace cabin::test
