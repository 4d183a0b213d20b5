#include <filesystem>

#include "tests/support/build_work.h"
#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class NamedTargetTest : public ::testing::Test, public ScratchProject {
 protected:
  NamedTargetTest() {
    Write("cabin.toml", "[workspace]\nmembers = ['p', 'q']");
    WritePackage("kit", "kit",
                 "[target.kit]\ntype = 'library'\nsources = ['kit.c']");
    Write("kit/kit.c", "int kit(void) { return 7; }");
    WritePackage("p", "p", R"(
[dev-dependencies]
kit = { path = "../kit" }
[features]
extra = []
[target]
tool = { type = "executable", sources = ["tool.c"] }
"v1.core" = { type = "library", sources = ["core.c"] }
broken = { type = "library", sources = ["broken.c"] }
demo = { type = "example", sources = ["demo.c"], deps = ["kit"] }
gated = { type = "example", sources = ["tool.c"], required-features = ["extra"] }
)");
    Write("p/tool.c", "int main(void) {}");
    Write("p/core.c", "int core;");
    Write("p/broken.c", "not C");
    Write("p/demo.c",
          "int kit(void); int main(int n, char** v) "
          "{ return kit() + n; }");
    WritePackage("q", "q",
                 "[target.tool]\ntype = 'executable'\nsources = ['q.c']");
    Write("q/q.c", "int main(void) { return 3; }");
  }
};

TEST_F(NamedTargetTest, OnlyTheNamedTargetsAndWhatTheyNeedAreBuilt) {
  EXPECT_THAT(Build(*this, {"v1.core"}).ran,
              ElementsAre("core.c", "libv1.core.a"));
  EXPECT_THAT(Build(*this, {"q:tool"}).ran, ElementsAre("q.c", "tool"));
  EXPECT_THAT(
      Build(*this, {"tool", "demo"}).ran,
      ElementsAre("demo", "demo.c", "kit.c", "libkit.a", "tool", "tool.c"));
  EXPECT_THAT(Cabin({"check", "tool"}), Succeeds());
  EXPECT_EQ(Cabin({"check", "broken"}).code, 1);
}

TEST_F(NamedTargetTest, WordsAfterTheDashesStillGoToNinja) {
  const CommandResult build = Cabin({"build", "q:tool", "--", "-v"});
  ASSERT_THAT(build, Succeeds());
  EXPECT_THAT(build.out, HasSubstr("q/q.c -o"));
  EXPECT_FALSE(Exists("build/dev/packages/p/tool"));
}

TEST_F(NamedTargetTest, AWrongNameIsExplained) {
  EXPECT_THAT(Cabin({"build", "tol"}),
              FailsWith("cabin::build::error", "did you mean `tool`"));
  EXPECT_THAT(Cabin({"build", "-p", "q", "demo"}),
              FailsWith("cabin::build::error", "not found in the selected"));
  EXPECT_THAT(Cabin({"build", "gated"}),
              FailsWith("cabin::build::error", "--features extra"));
  EXPECT_THAT(Cabin({"run", "--example", "tool"}),
              FailsWith("cabin::run::error", "not `example`"));
  EXPECT_THAT(Cabin({"run", "--example", "demo", "--bin", "tool"}),
              IsUsageError("cannot be used with"));
}

TEST_F(NamedTargetTest, AnExampleRunsWithItsDevDependenciesAndArguments) {
  EXPECT_EQ(Cabin({"run", "--example", "demo", "--", "a", "b"}).code, 10);
  EXPECT_THAT(Cabin({"run", "--bin", "demo"}),
              FailsWith("cabin::run::error", "not `executable`"));
  EXPECT_EQ(Cabin({"run", "--bin", "q:tool"}).code, 3);
}

TEST(ExampleTest, TheCommandsOfTheTestingExampleWork) {
  const ScratchProject project;
  std::filesystem::copy(SourceDirectory() / "docs/examples/testing",
                        project.root(),
                        std::filesystem::copy_options::recursive);
  const std::string manifest = project.Read("cabin.toml");
  std::string script;
  for (const std::string_view line : Split(manifest, '\n')) {
    if (line.starts_with("# cabin ")) Append(script, line.substr(2), '\n');
  }
  const CommandResult run = project.Shell(script);
  ASSERT_THAT(run, Succeeds());
  EXPECT_THAT(run.err, HasSubstr("/year`\n"));
  EXPECT_THAT(run.out, HasSubstr("MCMXCIV\n"));
  EXPECT_THAT(run.out,
              HasSubstr("1 passed; 0 failed; 0 ignored; 0 measured; 1"));
  EXPECT_THAT(project.Read("build/tests.xml"), HasSubstr("IX is right"));
}

}  // namespace
}  // namespace cabin::test
