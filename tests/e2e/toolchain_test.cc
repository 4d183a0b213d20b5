#include "absl/strings/str_format.h"
#include "tests/support/loopback.h"
#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;

struct Tools {
  std::string cc;
  std::string cxx;
  std::string ar;
};

// A C++ program over a C library from another package.
void WriteMixedProject(const ScratchProject& project) {
  project.WritePackage("root", "root", R"(
[profile]
link-libs = ["m"]
[target.root]
type = "library"
sources = ["root.c"]
include-dirs = ["."])");
  project.Write("root/root.h", "double root(double x);\n");
  project.Write("root/root.c",
                "#include <math.h>\ndouble root(double x) { return sqrt(x); }");
  project.WriteApp("main.cc", R"(#include <stdio.h>
extern "C" {
#include "root.h"
}
int main() { printf("%s %g\n", FAMILY, root(*new double(49))); })",
                   R"toml(deps = ["root"]
[dependencies]
root.path = "root"
[target.'cfg(cxx = "gcc")'.profile]
defines = ['FAMILY="gcc"']
[target.'cfg(cxx = "clang")'.profile]
defines = ['FAMILY="clang"'])toml");
}

TEST(RealToolchainTest, GccAndClangEachBuildMixedLanguages) {
  ScratchProject project;
  WriteMixedProject(project);
  for (const Tools& tools :
       {Tools{"gcc", "g++", "ar"}, Tools{"clang", "clang++", "llvm-ar"}}) {
    EXPECT_THAT(project.Cabin({"run", "--cc", tools.cc, "--cxx", tools.cxx,
                               "--ar", tools.ar}),
                Prints(Cat(tools.cc, " 7\n")));
  }
}

TEST(RealToolchainTest, EveryPartOfACompilersCommandIsAnInput) {
  ScratchProject project;
  project.WriteApp(
      "main.c", "#include <stdio.h>\nint main(void) { printf(\"%d\\n\", N); }");
  const auto run = [&](const char* compiler) {
    return project.Cabin({"run"}, {.environment = {{"CC", compiler}}});
  };
  EXPECT_THAT(run("gcc -DN=1"), Prints("1\n"));
  EXPECT_THAT(run("gcc -DN=2"), Prints("2\n"));
  for (const int n : {3, 4}) {
    project.Write("tools/cc.sh", Cat("exec gcc -DN=", n, " \"$@\""));
    EXPECT_THAT(run("sh tools/cc.sh"), Prints(Cat(n, '\n')));
  }
}

TEST(RealToolchainTest, AProgramFollowsTheMembersOfAThinArchive) {
  ScratchProject project;
  project.WriteApp(
      "main.c", "int n(void); int main(void) { return n(); }",
      "deps = ['n']\n[target.n]\ntype = 'library'\nsources = ['n.c']");
  for (const int n : {2, 3}) {
    project.Write("n.c", Cat("int n(void) { return ", n, "; }"));
    EXPECT_EQ(project.Cabin({"run", "--ar", "ar --thin"}).code, n);
  }
}

TEST(RealToolchainTest, AFailedLinkPointsAtAnUnlinkedDependency) {
  ScratchProject project;
  WriteMixedProject(project);
  project.WriteApp("main.c",
                   "double root(double);\nint main(void) { root(1); }",
                   "[dependencies]\nroot.path = 'root'");
  const CommandResult build = project.Cabin({"build"});
  EXPECT_EQ(build.code, 1);
  EXPECT_THAT(build.err, HasSubstr("does not link it"));
}

TEST(RealToolchainTest, CcacheServesASecondBuild) {
  ScratchProject project;
  WriteMixedProject(project);
  project.environment.insert({{"CCACHE_DIR", project.outside.root() / "ccache"},
                              {"CABIN_COMPILER_WRAPPER", "ccache"}});
  for (int round = 0; round < 2; ++round) {
    ASSERT_THAT(project.Cabin({"clean"}), Succeeds());
    ASSERT_THAT(project.Cabin({"run", "--no-cache"}), Prints(" 7\n"));
  }
  const std::string counts = project.Run({"ccache", "--print-stats"}).out;
  EXPECT_THAT(counts, HasSubstr("\ncache_miss\t2\n"));
  EXPECT_THAT(counts, HasSubstr("\ncalled_for_link\t0\n"));
  EXPECT_THAT(counts, HasSubstr("\nlocal_storage_hit\t2\n"));
}

TEST(RealToolchainTest, SccacheServesASecondBuild) {
  ScratchProject project;
  WriteMixedProject(project);
  const LoopbackPort port;
  project.environment.insert(
      {{"SCCACHE_DIR", project.outside.root() / "sccache"},
       {"SCCACHE_SERVER_PORT", Cat(port.number)}});
  // In the foreground, it ends with the test and has no time limit to start in.
  const auto server =
      project.Start({"sccache"}, {.environment = {{"SCCACHE_START_SERVER", "1"},
                                                  {"SCCACHE_NO_DAEMON", "1"}}});
  WaitUntil("sccache listens", [&] {
    return Contains(project.Read("/proc/net/tcp"),
                    absl::StrFormat(":%04X 00000000:0000 0A", port.number));
  });

  for (int round = 0; round < 2; ++round) {
    ASSERT_THAT(project.Cabin({"clean"}), Succeeds());
    ASSERT_THAT(project.Cabin({"run", "--no-cache", "--compiler-wrapper",
                               "sccache", "--cc", "gcc", "--cxx", "g++"}),
                Prints("gcc 7\n"));
  }
  const auto counts = nlohmann::json::parse(
      project.Shell("sccache --show-stats --stats-format json").out)["stats"];
  EXPECT_EQ(counts["compile_requests"], 4) << counts;
  EXPECT_EQ(counts["cache_hits"]["counts"]["C/C++"], 2) << counts;
}

TEST(RealToolchainTest, GoogleTestBuildsAsAPackage) {
  ScratchProject project;
  project.Symlink("/usr/src/googletest/googletest", "gtest/upstream");
  project.WritePackage("gtest", "gtest", R"(
cxx-standard = "c++17"
[profile]
include-dirs = ["upstream"]
link-libs = ["pthread"]
[target.gtest]
type = "library"
sources = ["upstream/src/gtest-all.cc", "upstream/src/gtest_main.cc"]
include-dirs = ["upstream/include"])");
  project.WritePackage("", "sums", R"(
[dev-dependencies]
gtest.path = "gtest"
[profile.dev]
debug = false
[target.sums]
type = "test"
sources = ["sums.cc"]
deps = ["gtest"])");
  project.Write("sums.cc", R"(#include <gtest/gtest.h>
TEST(Sums, Add) { EXPECT_EQ(1 + 1, 2); })");

  const CommandResult run = project.Cabin({"test"});
  ASSERT_THAT(run, Succeeds());
  EXPECT_THAT(run.out, HasSubstr("[       OK ] Sums.Add"));
}

TEST(RealToolchainTest, VerboseOutputNamesToolsThatDoNotRun) {
  ScratchProject project;
  EXPECT_THAT(project.Cabin({"init", "-v", "--name", "app"}).err,
              HasSubstr("/src/main.cc"));
  project.Write("src/main.cc", "int main() {}\n");
  ASSERT_THAT(project.Cabin({"build", "--cxx", "g++"}), Succeeds());
  const std::string said = project.Cabin({"build", "-v", "--cxx", "g++"}).err;
  EXPECT_THAT(said, ::testing::ContainsRegex("compiler: .*/g\\+\\+\n"));
  EXPECT_THAT(said, HasSubstr(Cat(project.root(), "/build/dev\n")));
  EXPECT_THAT(project.Cabin({"fmt", "-v"}).err,
              HasSubstr("clang-format --style=file -i"));
}

}  // namespace
}  // namespace cabin::test
