#include "common/release.h"
#include "tests/e2e/packages/registry_project.h"

namespace cabin::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

constexpr char kCabin[] = "cabin::env::unsupported_cabin";
constexpr char kCompiler[] = "cabin::env::unsupported_compiler";

// A C program that needs `money` from the registry.
class EnvConstraintTest : public ::testing::Test {
 protected:
  void Write(std::string_view package_keys, std::string_view envs = "") {
    project_.Publish("money", "1.0.0");
    project_.Require({{"money", "1"}}, envs);
    project_.Write("cabin.toml",
                   ReplaceAll(project_.Read("cabin.toml"), "[package]\n",
                              Cat("[package]\n", package_keys, '\n')));
  }

  bool WroteAnything() const {
    return project_.Exists("cabin.lock") || project_.Exists("build") ||
           project_.Exists("ran") || project_.Exists("vendor") ||
           project_.Exists("dist");
  }

  RegistryProject project_;
};

TEST_F(EnvConstraintTest, CommandsThatExecuteFailBeforeTouchingAnything) {
  Write("requires-cabin = '>=99'", "[envs.e]\nscripts.go = ['touch', 'ran']");
  for (const Words& command : std::vector<Words>{{"build"},
                                                 {"check"},
                                                 {"run"},
                                                 {"test"},
                                                 {"tidy"},
                                                 {"lock"},
                                                 {"update"},
                                                 {"resolve"},
                                                 {"fetch"},
                                                 {"vendor"},
                                                 {"package"},
                                                 {"publish", "--dry-run"},
                                                 {"env", "run", "e", "go"}}) {
    SCOPED_TRACE(command.front());
    EXPECT_THAT(project_.Cabin(command),
                FailsWith(kCabin, Cat("requires Cabin >=99, but this is ",
                                      ReleaseVersion(),
                                      "\n  package `app` requires >=99")));
    ASSERT_FALSE(WroteAnything());
  }
}

TEST_F(EnvConstraintTest, CommandsThatInspectReportAndGoOn) {
  Write("requires-cabin = '>=99'", "[envs.e]\nscripts.go = ['true']");
  for (const Words& command :
       std::vector<Words>{{"env", "list"},
                          {"env", "show"},
                          {"env", "show", "e"},
                          {"env", "run", "e", "go", "--dry-run"},
                          {"version"}}) {
    SCOPED_TRACE(Join(command, " "));
    EXPECT_THAT(Successful(project_.Cabin(command)).out,
                AllOf(HasSubstr(">=99"), HasSubstr("not satisfied")));
  }
  EXPECT_THAT(Successful(project_.Cabin({"metadata"})).err,
              HasSubstr("warning: this project requires Cabin >=99"));
  EXPECT_THAT(project_.Cabin({"doctor"}).out, HasSubstr("requires Cabin >=99"));
  EXPECT_EQ(project_.CabinJson({"env", "show", "e", "--format",
                                "json"})["requires_cabin"]["satisfied"],
            false);
  EXPECT_THAT(project_.Cabin({"clean"}), Succeeds());
}

TEST_F(EnvConstraintTest, TheCompilerOfTheSourcesIsHeldAgainstEachLayer) {
  Write("requires-compiler = { gcc = '>=4', clang = '>=99' }", R"(
[envs.m]
scripts.go = ["touch", "ran"]
[[envs.m.matrix]]
cc = [{ name = "clang", env-vars.CC = "clang" },
      { name = "old", cc = "gcc", requires-compiler.gcc = "<5" },
      { name = "gcc", cc = "gcc", cxx = "clang++" }]
)");
  EXPECT_THAT(project_.Cabin({"build", "--cc", "clang"}),
              FailsWith(kCompiler, "but the compiler is clang "));
  EXPECT_THAT(project_.Cabin({"env", "run", "m", "go"}),
              FailsWith(kCompiler, "`m[cc=clang]` requires clang >=99 or gcc"));
  EXPECT_THAT(project_.Cabin({"build", "--env", "m[cc=old]"}),
              FailsWith(kCompiler,
                        "  package `app` requires clang >=99 or gcc >=4\n"
                        "  m[cc=old] requires gcc <5"));
  EXPECT_FALSE(WroteAnything());
  EXPECT_THAT(project_.Cabin({"env", "list"}).out,
              HasSubstr("2 not satisfied"));
  EXPECT_THAT(project_.Cabin({"build", "--env", "m", "--keep-going"}).out,
              HasSubstr("1 passed; 2 failed"));
}

TEST_F(EnvConstraintTest, AnEnvThatContradictsTheProjectIsInvalid) {
  Write("requires-cabin = '<99'", "[envs.e]\nrequires-cabin = '>=100'");
  for (const Words& command :
       {Words{"build", "--env", "e"}, Words{"env", "show", "e"}}) {
    EXPECT_THAT(project_.Cabin(command),
                FailsWith("cabin::env::conflicting_constraints",
                          "package `app` requires <99\n"
                          "  [envs.e] requires >=100"));
  }
  EXPECT_THAT(project_.Cabin({"check"}), Succeeds());
}

TEST_F(EnvConstraintTest, ARegistryPackageBringsItsOwn) {
  Write("");
  ArchiveFiles files = RegistryProject::Library("money", "1.1.0");
  for (auto& [name, text] : files) {
    text = ReplaceAll(text, "[package]\n",
                      "[package]\nrequires-compiler.clang = '*'\n");
  }
  project_.PublishFiles("money", "1.1.0", files);
  EXPECT_THAT(project_.Cabin({"build", "--cc", "gcc"}),
              FailsWith(kCompiler, "package `money` requires clang *"));
  EXPECT_THAT(project_.Cabin({"run", "--cc", "clang"}),
              Prints("money-1.1.0\n"));
}

TEST(MemberConstraintTest, AMembersOwnConcernsOnlyBuildsThatUseIt) {
  const ScratchProject project;
  project.Write("cabin.toml", "[workspace]\nmembers = ['gnu', 'llvm']\n");
  for (const auto& [name, family] :
       {std::pair("gnu", "gcc"), std::pair("llvm", "clang")}) {
    project.Write(Path(name) / "lib.c", "int f;");
    project.WritePackage(name, name,
                         Cat("requires-compiler.", family,
                             " = '*'\n[target.lib]\ntype = 'library'\n"
                             "sources = ['*']\n"));
  }
  EXPECT_THAT(project.Cabin({"check", "-p", "llvm", "--cc", "clang"}),
              Succeeds());
  EXPECT_THAT(project.Cabin({"check", "-p", "gnu", "--cc", "clang"}),
              FailsWith(kCompiler, "package `gnu` requires gcc *"));
  EXPECT_THAT(project.Cabin({"lock"}), Succeeds());
}

}  // namespace
}  // namespace cabin::test
