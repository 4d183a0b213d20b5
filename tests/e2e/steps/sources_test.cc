// Patterns and conditions in `sources`.
#include "tests/e2e/packages/registry_project.h"
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

// A source that prints `word` when the program starts.
std::string Saying(std::string_view word) {
  return Cat(
      "int printf(const char*, ...);\n"
      "__attribute__((constructor)) static void Say(void) { printf(\"",
      word, " \"); }\n");
}

void WriteProgram(const ScratchProject& project, std::string_view rest) {
  project.WritePackage(".", "app",
                       Cat("[target.app]\ntype = 'executable'\n", rest));
  project.Write("src/main.c", "int main(void) { return 0; }");
}

using SourcePatternTest = WatcherTest;
CABIN_WITH_AND_WITHOUT_WATCHER(SourcePatternTest);

TEST_P(SourcePatternTest, FollowsFilesAsTheyComeAndGo) {
  WriteProgram(project_, "sources = ['src/**/*.c', '!src/**/*_win.c']");
  project_.Write("src/b.c", Saying("b"));
  ASSERT_THAT(Output(), HasSubstr("b "));

  project_.Write("src/a/deep/new.c", Saying("new"));
  project_.Write("src/a/io_win.c", "#error");
  EXPECT_EQ(Build(), (BuildWork{.ran = {"app", "new.c"}}));
  EXPECT_EQ(Output(), "new b ");
  project_.Rename("src/a", "src/z");
  EXPECT_EQ(Build(), (BuildWork{.ran = {"app", "new.c"}}));
  EXPECT_EQ(Output(), "b new ");
  project_.Remove("src/z");
  EXPECT_EQ(Build(), (BuildWork{.restored = {"app"}}));
  project_.Write("src/notes.txt", "");
  EXPECT_EQ(Build(), BuildWork());
}

TEST(SourceRulesTest, APatternLeavesOutEveryBuildDirectory) {
  const ScratchProject project;
  WriteProgram(project, "sources = ['**']");
  Build(project, {"--build-dir", "out"});
  project.Write("out/dev/stray.c", "#error");
  project.Write("build/stray.c", "#error");
  EXPECT_THAT(project.Cabin({"build"}), Succeeds());
}

TEST(SourceRulesTest, ANameThatLooksLikeAPatternStillMeansItsFile) {
  const ScratchProject project;
  WriteProgram(project, "sources = ['src/main.c', 'src/a*.c', '!b.c']");
  project.Write("src/a*.c", Saying("star"));
  project.Write("src/ab.c", "#error");
  project.Write("!b.c", Saying("bang"));
  EXPECT_THAT(project.Cabin({"run"}), Prints("star bang "));
}

TEST(SourceRulesTest, APatternThatMatchesNothingIsPointedOut) {
  const ScratchProject project;
  WriteProgram(project, "sources = ['scr/*.c']");
  const CommandResult build = project.Cabin({"build"});
  EXPECT_THAT(build, FailsWith("cabin::build::error", "has no source files"));
  EXPECT_THAT(build.err, HasSubstr("the pattern `scr/*.c` matches no file"));
}

TEST(SourceRulesTest, ConditionsChooseSources) {
  const ScratchProject project;
  WriteProgram(project, R"(
sources = ["src/*.c"]
[target.app.'cfg(os = "windows")']
sources = ["windows/missing.cc"]
[target.app.'cfg(all(os = "linux", feature = "fast"))']
sources = ["!src/slow.c", "fast/*"]
[target.app.'cfg(cc = "clang")']
sources = ["clang.c"]
[features]
fast = []
)");
  project.Write("src/slow.c", Saying("slow"));
  project.Write("fast/fast.c", Saying("fast"));
  project.Write("fast/fast.h", "");
  project.Write("clang.c", Saying("clang"));
  EXPECT_THAT(project.Cabin({"run", "-q"}).out, "slow ");
  EXPECT_THAT(project.Cabin({"run", "-q", "--features", "fast"}).out, "fast ");
  EXPECT_THAT(project.Cabin({"run", "-q", "--cc", "clang"}).out, "slow clang ");

  const nlohmann::json target = project.CabinJson(
      {"metadata", "--features", "fast"})["packages"][0]["targets"][0];
  EXPECT_EQ(target["sources"], Words{"src/*.c"});
  EXPECT_EQ(target["source_files"], (Words{"src/main.c", "fast/fast.c"}));
}

TEST(SourceRulesTest, CleanSparesWhatAPatternMatches) {
  const ScratchProject project;
  WriteProgram(project, "sources = ['**/*.c']");
  EXPECT_THAT(project.Cabin({"clean", "--build-dir", "src"}),
              FailsWith("cabin::clean::refused", "src/main.c"));
  Build(project);
  EXPECT_THAT(project.Cabin({"clean"}), Succeeds());
}

TEST(SourceRulesTest, APublishedPackageKeepsItsPatterns) {
  const RegistryProject project;
  const Path lib = project.outside.root() / "lib";
  project.WritePackage(lib, "lib", R"(
[target.lib]
type = "library"
sources = ["src/**"]
include-dirs = ["src"]
[target.lib.'cfg(os = "macos")']
sources = ["mac/gone.c"]
)");
  project.Write(lib / "src/lib.h", "const char* lib(void);");
  project.Write(lib / "src/deep/lib.c",
                R"(const char* lib(void) { return "found"; })");
  const Words publish = {"publish", "--registry-dir", project.registry()};
  EXPECT_THAT(project.Cabin(publish, {.directory = lib}),
              FailsWith("cabin::package::source_left_out",
                        "`mac/gone.c` is not in the archive"));
  project.Write(lib / "mac/gone.c", "");
  const CommandResult published = project.Cabin(publish, {.directory = lib});
  ASSERT_THAT(published, Succeeds());
  EXPECT_THAT(published.err, Not(HasSubstr("`src/**`")));
  project.Require({{"lib", "0.1"}});
  EXPECT_THAT(project.Cabin({"run"}), Prints("found\n"));
}

TEST(SourceRulesTest, ARegistryPackageCannotReachOutsideItself) {
  for (const char* rules :
       {"sources = ['**/../*.c']", "sources = ['/etc/*.c']",
        "[target.lib.'cfg(os = \"linux\")']\nsources = ['../x.c']",
        "[step.s]\ntool = 'cat'\ninputs = ['../*']\noutputs = ['x.h']"}) {
    SCOPED_TRACE(rules);
    const RegistryProject project;
    project.PublishFiles(
        "lib", "1.0.0",
        {{"cabin.toml", Cat("[package]\nname = 'lib'\nversion = '1.0.0'\n"
                            "[target.lib]\ntype = 'library'\n",
                            rules)}});
    project.Require({{"lib", "1"}});
    EXPECT_THAT(project.Cabin({"build"}),
                FailsWith("cabin::package::error", "escapes the package root"));
  }
}

}  // namespace
}  // namespace cabin::test
