#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

constexpr std::string_view kMain = "int main(void) { return 0; }\n";

TEST(CleanTest, RemovesOutputsWhichTheNextBuildRestores) {
  ScratchProject project;
  project.WriteApp("main.c", kMain, "include-dirs = ['.']");
  const std::string build = project.root() / "build";
  EXPECT_THAT(project.Cabin({"clean"}),
              Prints(Cat("     Removed nothing under ", build,
                         " (build directory does not exist)\n")));
  EXPECT_THAT(project.Cabin({"clean", "--dry-run"}),
              Prints(Cat("nothing under ", build, " (dry-run)\n")));
  ASSERT_THAT(project.Cabin({"build"}), Succeeds());
  ASSERT_THAT(project.Cabin({"build", "-r"}), Succeeds());

  EXPECT_THAT(
      project.Cabin({"clean", "-p", "app", "--dry-run"}),
      Prints(Cat("Removed 2 paths under ", build,
                 " (dry-run; re-run without --dry-run to apply)\n  ", build,
                 "/dev/packages/app\n  ", build, "/release/packages/app\n")));
  EXPECT_THAT(project.Cabin({"clean", "--release"}),
              Prints(Cat("Removed 1 path under ", build, '\n')));
  EXPECT_FALSE(project.Exists("build/release"));
  EXPECT_TRUE(project.Exists("build/dev/packages/app/app"));

  ASSERT_THAT(project.Cabin({"build", "--timings"}), Succeeds());
  ASSERT_THAT(project.Cabin({"run", "--backend", "ninja"}), Succeeds());
  ASSERT_THAT(project.Cabin({"check"}), Succeeds());
  ASSERT_THAT(project.Cabin({"clean"}), Succeeds());
  EXPECT_FALSE(project.Exists("build"));
  EXPECT_THAT(project.Cabin({"run"}), Succeeds());
  EXPECT_TRUE(project.Exists("build/dev/compile_commands.json"));
}

TEST(CleanTest, RefusesToRemoveSources) {
  ScratchProject project;
  project.WriteApp("src/main.c", kMain);
  EXPECT_THAT(project.Cabin({"clean", "--build-dir", "src"}),
              FailsWith("cabin::clean::refused", "refusing to clean"));
  EXPECT_TRUE(project.Exists("src/main.c"));
}

TEST(CleanTest, WaitsForABuildInProgress) {
  ScratchProject project;
  project.WriteApp("main.c", kMain);
  ASSERT_THAT(project.Run({"mkfifo", "gate"}), Succeeds());
  project.environment["NINJA"] = project.WriteScript(
      "slow", Cat("echo started; read line <", project.root(), "/gate"));
  const auto build = project.StartCabin({"build", "--backend", "ninja"});
  build->WaitFor("started");

  const auto clean = project.StartCabin({"clean"});
  clean->WaitFor("Blocking");
  EXPECT_TRUE(project.Exists("build/dev/build.ninja"));
  project.Write("gate", "go\n");
  EXPECT_THAT(build->Finish(), Succeeds());
  EXPECT_THAT(clean->Finish(), Succeeds());
  EXPECT_FALSE(project.Exists("build"));
}

TEST(CleanTest, LeavesAndNamesWhatCabinDidNotMake) {
  ScratchProject project;
  project.WriteApp("main.c", kMain);
  project.Write("build/release.sh", "mine");
  project.Write("build/dev/build.ninja", "# By hand.\n");
  const CommandResult built = project.Cabin({"build"});
  ASSERT_THAT(built, Succeeds());
  EXPECT_THAT(built.err, ::testing::HasSubstr("moved it to"));
  project.Symlink(project.root(), "build/dev/link");

  const Path build = project.root() / "build";
  EXPECT_THAT(project.Cabin({"clean"}),
              Prints(Cat("Left 3 paths that Cabin did not make: ", build,
                         "/dev/build.ninja.orig, ", build, "/dev/link, ", build,
                         "/release.sh\n")));
  EXPECT_EQ(project.Shell("find build ! -type d | wc -l").out, "3\n");
  EXPECT_EQ(project.Read("build/dev/build.ninja.orig"), "# By hand.\n");
  EXPECT_THAT(project.Cabin({"run"}), Succeeds());
}

}  // namespace
}  // namespace cabin::test
