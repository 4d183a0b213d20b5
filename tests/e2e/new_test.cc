#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

TEST(NewTest, AnExecutableRunsAndCanUseANewLibrary) {
  const ScratchProject project;
  EXPECT_THAT(project.Cabin({"new", "app"}),
              Prints("     Created binary (application) `app` package\n"));
  EXPECT_EQ(project.Read("app/.gitignore"), "/build/\n/dist/\n");
  EXPECT_THAT(project.Cabin({"run"}, {"app"}), Prints("Hello from Cabin\n"));

  EXPECT_THAT(project.Cabin({"new", "--lib", "sums", "--name", "3-sum"}),
              Prints("     Created library `3-sum` package\n"));
  project.Write("app/cabin.toml",
                project.Read("app/cabin.toml") + "deps = [\"3-sum\"]\n");
  project.Write("app/src/main.cc", R"(#include "3-sum/3-sum.hpp"
int main() { return _3_sum::add(40, 2); })");
  ASSERT_THAT(project.Cabin({"add", "--path", "../sums"}, {"app"}), Succeeds());
  EXPECT_EQ(project.Cabin({"run"}, {"app"}).code, 42);
}

TEST(NewTest, AMissingHeaderPointsToADependencyThatIsNotInDeps) {
  const ScratchProject project;
  ASSERT_THAT(project.Cabin({"new", "--lib", "sums"}), Succeeds());
  project.WriteApp("main.c", "#include <sums/sums.hpp>\n");
  ASSERT_THAT(project.Cabin({"add", "--path", "sums"}), Succeeds());
  for (const char* compiler : {"gcc", "clang"}) {
    EXPECT_THAT(project.Cabin({"check", "--cc", compiler}),
                FailsWith("cabin::build::error",
                          "add \"sums\" to the target's `deps`"));
  }
  project.Write("main.c", "not C");
  EXPECT_THAT(project.Cabin({"build"}),
              FailsWith("cabin::build::error", "see the tool's messages"));
}

TEST(NewTest, InitKeepsWhatIsThereAndIgnoresABrokenConfig) {
  const ScratchProject project;
  project.Write("tool/src/main.cc", "mine");
  project.Write("tool/.cabin/config.toml", "[");
  const CommandResult init = project.Cabin({"init", "-q"}, {"tool"});
  ASSERT_THAT(init, Succeeds());
  EXPECT_EQ(init.out, "");
  EXPECT_EQ(project.Read("tool/src/main.cc"), "mine");
  EXPECT_EQ(project.Read("tool/cabin.toml"), R"([package]
name = "tool"
version = "0.1.0"
cxx-standard = "c++17"

[target.tool]
type = "executable"
sources = ["src/main.cc"]
)");
  EXPECT_THAT(project.Cabin({"init"}, {"tool"}),
              FailsWith("cabin::scaffold::invalid_destination",
                        "cabin.toml already exists"));
}

TEST(NewTest, APackageNamedLikeTheDirectoryOfObjectsBuilds) {
  const ScratchProject project;
  project.Write("obj/src/main.cc", "int main() { return 7; }");
  ASSERT_THAT(project.Cabin({"init"}, {"obj"}), Succeeds());
  EXPECT_EQ(project.Cabin({"run"}, {"obj"}).code, 7);
}

TEST(NewTest, EachClientGetsItsOwnUmask) {
  const ScratchProject project;
  EXPECT_THAT(project.Shell(R"(
(umask 077; cabin -q new closed)
(umask 002; cabin -q new open)
stat -c %a closed closed/src closed/cabin.toml open open/src/main.cc)"),
              Prints("700\n700\n600\n775\n664\n"));
}

TEST(NewTest, BadUsageCreatesNothing) {
  const ScratchProject project;
  EXPECT_THAT(project.Cabin({"new"}), IsUsageError("PATH"));
  EXPECT_THAT(project.Cabin({"new", "x", "y"}),
              IsUsageError("unexpected argument `y`"));
  EXPECT_THAT(project.Cabin({"new", "x", "--bin", "--lib"}),
              IsUsageError("--lib"));
  EXPECT_THAT(project.Cabin({"new", "x", "--name", ""}),
              FailsWith("cabin::scaffold::invalid_name", "must not be empty"));
  EXPECT_FALSE(project.Exists("x"));
}

}  // namespace
}  // namespace cabin::test
