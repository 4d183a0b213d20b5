#include <filesystem>

#include "tests/e2e/steps/step_project.h"
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

void CopyExample(const ScratchProject& project, const char* name) {
  std::filesystem::copy(SourceDirectory() / "docs/examples" / name,
                        project.root(),
                        std::filesystem::copy_options::recursive);
  std::filesystem::remove_all(project.root() / "build");
}

TEST(StepTest, TheExampleWithItsOwnGeneratorRuns) {
  const ScratchProject project;
  CopyExample(project, "words");
  EXPECT_THAT(project.Cabin({"run"}), Prints("pine\nspruce\nbirch\n"));
  const nlohmann::json package = project.CabinJson({"metadata"})["packages"][0];
  EXPECT_EQ(package["steps"][0]["outputs"], Words{"words.h"});
  EXPECT_EQ(package["targets"][1]["steps"], Words{"tables"});
}

TEST(StepTest, TheExampleWithProtocRuns) {
  const ScratchProject project;
  CopyExample(project, "messages");
  EXPECT_THAT(project.Cabin({"run"}), Prints("8 bytes\n"));
  project.Write("proto/shop/order.proto",
                "\n" + project.Read("proto/shop/order.proto"));
  EXPECT_EQ(Build(project), (BuildWork{.ran = {"step@proto@outputs"}}));
  project.Write("proto/shop/broken.proto", "syntax = \"proto3\";\nmessage {");
  const CommandResult build = project.Cabin({"build"});
  EXPECT_THAT(build, FailsWith("cabin::build::error",
                               "could not run step `messages:proto`"));
  EXPECT_THAT(build.out, HasSubstr("shop/broken.proto:2:"));
}

// `app` includes a header that `table` has the member `maker` write. The maker
// takes the value from a shared library.
class StepWorkspaceTest : public ::testing::Test {
 protected:
  StepWorkspaceTest() {
    project_.Write("cabin.toml",
                   "[workspace]\nmembers = ['app', 'maker', 'table']\n"
                   "default-members = ['app']");
    project_.WritePackage("maker", "maker", R"(
[target.seed]
type = "library"
linkage = "shared"
sources = ["seed.c"]
[target.maker]
type = "executable"
sources = ["maker.c"]
deps = ["seed"]
)");
    SetSeed(1);
    project_.Write("maker/maker.c", R"(#include <stdio.h>
int Seed(void);
int main(int argc, char** argv) { fprintf(fopen(argv[1], "w"), "#define SEED %d\n", Seed()); }
)");
    project_.WritePackage("table", "table", R"(
[dependencies]
maker = { path = "../maker" }
[step.seed]
tool = "maker"
args = ["{out}/seed.txt"]
outputs = ["seed.txt"]
[step.value]
tool = "sh"
args = ["-ec", """
sed s/SEED/VALUE/ "$0" >"$1"
: >"$1.tmp"
""", "{out:seed}/seed.txt", "{out}/value.h"]
outputs = ["value.h"]
[target.table]
type = "header-only"
steps = ["value"]
)");
    project_.WritePackage("app", "app", R"(
[dependencies]
table = { path = "../table" }
[target.app]
type = "executable"
sources = ["main.c"]
deps = ["table"]
)");
    project_.Write("app/main.c", kPrintValue);
  }

  void SetSeed(int seed) const {
    project_.Write("maker/seed.c",
                   Cat("int Seed(void) { return ", seed, "; }"));
  }

  ScratchProject project_;
};

TEST_F(StepWorkspaceTest, StepsAreOrderedAcrossPackages) {
  const CommandResult first = project_.Cabin({"run", "-j8"});
  EXPECT_THAT(first, Prints("1"));
  EXPECT_THAT(first.err, HasSubstr("also wrote `value.h.tmp`"));
  SetSeed(2);
  EXPECT_THAT(project_.Cabin({"run"}), Prints("2"));
  project_.Write("maker/maker.c",
                 project_.Read("maker/maker.c") + "int unused;");
  EXPECT_EQ(Build(project_),
            (BuildWork{.ran = {"maker", "maker.c", "step@seed@outputs"}}));
}

TEST_F(StepWorkspaceTest, CheckTidyAndAHeaderOnlyBuildGenerateFirst) {
  project_.Write(".clang-tidy", "Checks: '-*,bugprone-*'");
  for (const Words& command :
       {Words{"check"}, Words{"tidy"}, Words{"build", "-p", "table"}}) {
    SCOPED_TRACE(command[0]);
    EXPECT_THAT(project_.Cabin(command), Succeeds());
    EXPECT_TRUE(project_.Exists("build/dev/packages/table/step@value/value.h"));
    EXPECT_FALSE(project_.Exists("build/dev/packages/app/app"));
    project_.Remove("build");
  }
}

TEST_F(StepWorkspaceTest, NinjaRunsThemToo) {
  const RunOptions ninja = {.environment = {{"CABIN_BACKEND", "ninja"}}};
  EXPECT_THAT(project_.Cabin({"run"}, ninja), Prints("1"));
  EXPECT_FALSE(
      project_.Exists("build/dev/packages/table/step@value/value.h.tmp"));
  EXPECT_THAT(project_.Run({"ninja", "-C", "build/dev"}),
              Prints("no work to do.\n"));
  SetSeed(2);
  EXPECT_THAT(project_.Cabin({"run"}, ninja), Prints("2"));
  SetSeed(3);
  EXPECT_THAT(project_.Cabin({"run"}), Prints("3"));
}

TEST(StepTest, NinjaSeesANewHeaderAndAMissingOne) {
  const ScratchProject project;
  const RunOptions ninja = {.environment = {{"CABIN_BACKEND", "ninja"}}};
  const auto run = [&](const char* outputs) {
    project.WriteApp(
        "main.c", kPrintValue,
        Cat("steps = ['gen']\n[profile]\ninclude-dirs = ['late']\n",
            ShellStep(
                "echo \"#define VALUE 2$SET\" >$1/value.h; : >\"$1/[a] \\$b\"",
                Cat("env-vars = { SET = '0' }\noutputs = ['[a] $b', ", outputs,
                    ']'))));
    return project.Cabin({"run"}, ninja);
  };
  project.Write("late/value.h", "#define VALUE 1");
  EXPECT_THAT(run(""), Prints("1"));
  EXPECT_THAT(run("'value.h'"), Prints("20"));
  EXPECT_THAT(run(""), Prints("1"));
  EXPECT_THAT(run("'never.h'"), Not(Succeeds()));
}

TEST(StepTest, MistakesAreExplained) {
  const struct {
    const char* step;
    const char* code;
    const char* phrase;
  } kCases[] = {
      {"[step.gem]\ntool = 'sh'\noutputs = ['a.h']",
       "cabin::manifest::invalid_step", "did you mean `gem`"},
      {"[step.gen]\ntool = 'sh'\noutputs = []", "cabin::manifest::invalid_step",
       "has no outputs"},
      {"[step.gen]\ntool = 'sh'\noutputs = ['../a.h']",
       "cabin::manifest::invalid_step", "is not the name of a file"},
      {"[step.gen]\ntool = 'sh'\noutputs = ['a.h']\npass-env = ['A B']",
       "cabin::manifest::invalid_step", "not the name of a variable"},
      {"[step.gen]\ntool = 'sh'\noutputs = ['a.h']\nargs = ['{out:b}']",
       "cabin::manifest::invalid_step", "no step named `b`"},
      {"[step.gen]\ntool = 'no-such'\noutputs = ['a.h']",
       "cabin::step::tool_not_found", "install it on PATH"},
      {"[step.gen]\ntool = 'main.c'\noutputs = ['a.h']",
       "cabin::step::tool_not_found", "write `./main.c`"},
      {"[step.gen]\ntool = './main.c'\noutputs = ['a.h']",
       "cabin::step::tool_not_found", "make the file executable"},
      {"[step.gen]\ntool = 'sh'\nargs = ['{tool:far:x}']\noutputs = ['a.h']",
       "cabin::step::tool_not_found", "declare `far`"},
      {"[step.gen]\ntool = 'app'\noutputs = ['a.h']", "cabin::build::error",
       "needs the outputs of the step that runs it"},
      {"[step.gen]\ntool = 'sh'\nargs = ['{out:b}']\noutputs = ['a.h']\n"
       "[step.b]\ntool = 'sh'\nargs = ['{out:gen}']\noutputs = ['a.h']",
       "cabin::step::cycle", "waits for it"},
      {"[step.gen]\ntool = 'sh'\ninputs = ['gone']\noutputs = ['a.h']",
       "cabin::step::missing_input", "`gone`"},
      {"[step.gen]\ntool = 'sh'\ninputs = ['*.x']\noutputs = ['{stem}.h']",
       "cabin::step::missing_input", "has no inputs"},
      {"[step.gen]\ntool = 'sh'\noutputs = ['a', 'a/b.h']",
       "cabin::step::invalid_output", "two uses for the path `a`"},
      {"[step.gen]\ntool = 'false'\noutputs = ['a.h']", "cabin::build::error",
       "`pass-env`"},
      {"[step.gen]\ntool = 'ln'\nargs = ['-s', '/dev/null', "
       "'{out}/a.h']\noutputs = ['a.h']",
       "cabin::step::missing_output", "must be a plain file"},
  };
  const ScratchProject project;
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.step);
    project.WriteApp("main.c", "int main(void) {}",
                     Cat("steps = ['gen']\n", c.step));
    EXPECT_THAT(project.Cabin({"build"}), FailsWith(c.code, c.phrase));
  }
}

}  // namespace
}  // namespace cabin::test
