#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

TEST(IdleInputTest, AFlagOrVariableWithNoEffectGetsAWarning) {
  const std::pair<const char*, const char*> kCases[] = {
      {"CABIN_BUILD_JOB=2 cabin check", "did you mean `CABIN_BUILD_JOBS`?"},
      {"CABIN_TARGET_DIR=out cabin check", "did you mean `CABIN_BUILD_DIR`?"},
      {"CABIN_PROFILE=release cabin check", "did you mean `--profile`?"},
      {"cabin run --relase", "did you mean `--release`?"},
      {"cabin check --cxx g++", "did you mean `--cc`?"},
      {"cabin check --parallel 4", "`--parallel` has no effect"},
      {"NINJA=true cabin build --backend ninja --explain", "-d explain"},
      {"CABIN_FMT=true cabin fmt --exclude app", "a path, not a package"},
      {"CABIN_FMT=true cabin fmt --exclude '*.c'", "takes no patterns"},
      {"CABIN_TIDY=true cabin tidy --fix -j2", "`--jobs` has no effect"},
  };
  ScratchProject project;
  project.WriteApp("main.c", "int main(void) { return 0; }\n");
  for (const auto& [command, advice] : kCases) {
    const CommandResult result = project.Shell(command);
    EXPECT_THAT(result, Succeeds()) << command;
    EXPECT_THAT(result.err, AllOf(HasSubstr("warning"), HasSubstr(advice)))
        << command;
  }
  EXPECT_EQ(project.Shell("CABIN_OWN_SETTING=1 cabin check").err, "");
  EXPECT_EQ(
      project.Shell("cabin run -q -- --relase; cabin run -q --width 3").err,
      "");

  project.WritePackage(
      "", "app",
      "[target.app]\ntype = 'executable'\nsources = ['!main.c', '*.c']");
  EXPECT_THAT(project.Cabin({"check"}).err,
              HasSubstr("`!main.c` matches no file of the items before it"));

  project.Write("a.h", "");
  project.WriteApp("target/main.c", "");
  EXPECT_THAT(project.Shell("CABIN_FMT=true cabin fmt --check").err,
              HasSubstr("holds the source `target/main.c`"));
}

TEST(IdleInputTest, ATildeThatTheShellLeftAloneIsTheHome) {
  ScratchProject project;
  project.WriteApp("main.c", "int main(void) { return 0; }\n");
  EXPECT_THAT(
      project.Shell(
          R"(cabin check --build-dir='~/out'; test -d "$HOME/out/dev")"),
      Succeeds());
  EXPECT_FALSE(project.Exists("~"));
}

TEST(IdleInputTest, ANamedProfilesFlagsNeedTheirLanguageInSomePackage) {
  constexpr char kProfile[] =
      "[profile.cov]\ninherits = 'dev'\ncxxflags = ['-O1']\n";
  constexpr char kMain[] = "int main(void) { return 0; }\n";
  ScratchProject project;
  const auto warnings = [&](std::string_view rest) {
    project.WriteApp("main.c", kMain, rest);
    return Successful(project.Cabin({"check", "--profile", "cov"})).err;
  };
  EXPECT_THAT(warnings(kProfile),
              AllOf(HasSubstr("`cxxflags` of [profile.cov] has no effect"),
                    HasSubstr("did you mean `cflags`?")));
  EXPECT_EQ(warnings(Cat(kProfile, "cflags = ['-O1']\n")), "");
  project.Write("dep/d.cc", "int d;\n");
  project.WritePackage("dep", "dep",
                       "[target.dep]\ntype = 'library'\nsources = ['d.cc']\n"
                       "interface-c-standard = 'c11'\n");
  EXPECT_EQ(
      warnings(Cat("deps = ['dep']\n[dependencies]\ndep = { path = 'dep' }\n",
                   kProfile)),
      "");
}

}  // namespace
}  // namespace cabin::test
