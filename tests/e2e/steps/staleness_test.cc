// An incremental or cached build has the generated files that a clean one
// would.
#include "tests/e2e/steps/step_project.h"
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;

constexpr char kOut[] = "build/dev/packages/app/step@gen/";
constexpr char kFromData[] =
    "echo \"#define VALUE $(head -1 data)\" >$1/value.h";
constexpr char kDataToValue[] = "inputs = ['data']\noutputs = ['value.h']";

class StepStalenessTest : public WatcherTest {
 protected:
  void Use(std::string_view step, std::string_view keys = "") const {
    project_.WriteApp("main.c", kPrintValue,
                      Cat(keys, "\nsteps = ['gen']\n", step));
  }
};
CABIN_WITH_AND_WITHOUT_WATCHER(StepStalenessTest);

TEST_P(StepStalenessTest, RunsWhenAnInputChangesAndStopsAtUnchangedOutput) {
  Use(ShellStep(kFromData, kDataToValue));
  project_.Write("data", "1\n");
  EXPECT_EQ(Build(), (BuildWork{.ran = {"app", "main.c", kGen}}));
  EXPECT_EQ(Build(), BuildWork());
  project_.Write("data", "1\nignored\n");
  EXPECT_EQ(Build(), (BuildWork{.ran = {kGen}}));
  project_.Write("data", "2\n");
  EXPECT_EQ(Output(), "2");
  project_.Write("data", "1\n");
  EXPECT_EQ(Build(), (BuildWork{.restored = {"app", "main.c", kGen}}));
  project_.StopDaemon();
  EXPECT_EQ(Build(), BuildWork());
  EXPECT_EQ(Output(), "1");
}

TEST_P(StepStalenessTest, WhateverIsDoneToItsDirectoryIsUndone) {
  Use(ShellStep("echo '#define VALUE 1' >$1/value.h; : >$1/sub/empty.h",
                "outputs = ['value.h', 'sub/empty.h']"));
  ASSERT_EQ(Output(), "1");
  const BuildWork mended = {.restored = {kGen}};
  project_.Write(Cat(kOut, "value.h"), "#define VALUE 2\n");
  EXPECT_EQ(Build(), mended);
  project_.Remove(Cat(kOut, "sub"));
  EXPECT_EQ(Build(), mended);
  project_.Write(Cat(kOut, "sub/stray.h"), "");
  EXPECT_EQ(Build(), mended);
  EXPECT_FALSE(project_.Exists(Cat(kOut, "sub/stray.h")));
  EXPECT_TRUE(project_.Exists(Cat(kOut, "sub/empty.h")));
  EXPECT_EQ(Output(), "1");
}

TEST_P(StepStalenessTest, AGeneratedHeaderStartsAndStopsShadowingAnother) {
  const char* script = "echo '#define VALUE 2' >$1/value.h; : >$1/other.h";
  const char* late = "[profile]\ninclude-dirs = ['late']\n";
  project_.Write("late/value.h", "#define VALUE 1");
  for (const auto& [outputs, value] : {std::pair("'other.h'", "1"),
                                       {"'other.h', 'value.h'", "2"},
                                       {"'other.h'", "1"}}) {
    Use(ShellStep(script, Cat("outputs = [", outputs, "]\n", late)));
    Build();
    EXPECT_EQ(Output(), value);
  }
}

TEST_P(StepStalenessTest, AnOldOutputDoesNotStandInForOneThatIsNotWritten) {
  Use(ShellStep("cp data $1/$(cat name)",
                "inputs = ['data', 'name']\noutputs = ['value.h']"));
  project_.Write("data", "#define VALUE 1");
  project_.Write("name", "value.h");
  ASSERT_EQ(Output(), "1");
  project_.Write("name", "values.h");
  for (int attempt = 0; attempt < 2; ++attempt) {
    const CommandResult build = project_.Cabin({"build"});
    EXPECT_THAT(build, FailsWith("cabin::step::missing_output",
                                 "did not write `value.h`"));
    EXPECT_THAT(build.err, HasSubstr("it did write `values.h`"));
  }
  EXPECT_FALSE(project_.Exists(kOut));
}

TEST_P(StepStalenessTest, AReplacedToolOrInterpreterRunsAgain) {
  const ScratchDirectory& outside = project_.outside;
  project_.environment["PATH"].insert(
      0, Cat(outside.root(), "/early:", outside.root(), "/late:"));
  const auto install = [&](const char* path, int value) {
    outside.WriteScript(path, Cat("for out; do :; done; echo '#define VALUE ",
                                  value, "' >$out"));
  };
  Use("[step.gen]\ntool = 'maker'\nargs = ['{out}/value.h']\noutputs = "
      "['value.h']");
  install("late/maker", 1);
  ASSERT_EQ(Output(), "1");
  install("late/maker", 2);
  EXPECT_EQ(Output(), "2");
  install("early/maker", 3);
  EXPECT_EQ(Output(), "3");
  outside.Write("early/maker", "#!/usr/bin/env interpreter\n");
  install("late/interpreter", 4);
  EXPECT_EQ(Output(), "4");
  install("late/interpreter", 5);
  EXPECT_EQ(Output(), "5");
}

TEST_P(StepStalenessTest, ItsOwnSearchPathsFindItsInterpreterAndLibraries) {
  const auto write_library = [&](const char* value) {
    Successful(project_.Shell(Cat("mkdir -p lib bin; echo 'int value = ", value,
                                  ";' | gcc -shared -xc - -o lib/libv.so")));
  };
  write_library("0");
  project_.Write("maker.c", R"(#include <stdio.h>
extern int value;
int main(int argc, char** argv) {
  fprintf(fopen(argv[2], "w"), "#define VALUE %d\n", value);
})");
  Successful(
      project_.Shell("gcc maker.c -Llib -lv -o bin/maker; "
                     "echo '#!/usr/bin/env maker' > gen; chmod +x gen"));
  Use(R"([step.gen]
tool = "./gen"
args = ["{out}/value.h"]
outputs = ["value.h"]
env-vars = { PATH = "bin", LD_LIBRARY_PATH = "lib" })");
  for (const char* value : {"1", "2"}) {
    write_library(value);
    EXPECT_EQ(Output(), value);
  }
  EXPECT_EQ(Build(), BuildWork());
}

TEST_P(StepStalenessTest, AFileThatAnArgumentNamesIsAnInput) {
  Use("[step.gen]\ntool = 'sh'\nargs = ['gen.sh', '{out}']\noutputs = "
      "['value.h']");
  for (const char* value : {"1", "2"}) {
    project_.Write("gen.sh",
                   Cat("echo '#define VALUE ", value, "' >$1/value.h"));
    EXPECT_EQ(Output(), value);
  }
}

TEST_P(StepStalenessTest, OutputsFollowThePatternOfInputs) {
  project_.WriteApp("main.c", "int a(void); int main(void) { return a(); }", R"(
steps = ["gen"]
[step.gen]
tool = "sh"
args = ["-ec", 'for f; do n=${f#in/}; cp "$f" "{out}/${n%.txt}.c"; done', "sh", "{inputs}"]
inputs = ["in/**/*.txt"]
outputs = ["{stem}.c"]
)");
  project_.Write("in/a.txt", "int a(void) { return 0; }");
  ASSERT_EQ(Output(), "");
  project_.Write("in/sub/b c.txt", "int b;");
  EXPECT_EQ(Build(), (BuildWork{.ran = {"app", "b c.c", kGen}}));
  project_.Remove("in/sub");
  EXPECT_EQ(Build(), (BuildWork{.restored = {"app", kGen}}));
  EXPECT_FALSE(project_.Exists(Cat(kOut, "sub")));
}

TEST_P(StepStalenessTest, SeesAndDependsOnDeclaredVariablesAlone) {
  Use(ShellStep(
      "echo \"#define VALUE $SET${ASKED-0}${OTHER-0}${CPATH-0}\" >$1/value.h",
      "outputs = ['value.h']\nenv-vars = { SET = '1' }\npass-env = ['ASKED']"));
  project_.environment.insert({{"ASKED", "2"}, {"OTHER", "3"}, {"CPATH", "4"}});
  const CommandResult withheld = project_.Cabin({"run"});
  EXPECT_THAT(withheld, Prints("1000"));
  EXPECT_THAT(withheld.err, HasSubstr("CABIN_PASS_ENV=ASKED"));
  project_.environment["CABIN_PASS_ENV"] = "ASKED,OTHER";
  EXPECT_EQ(Output(), "1200");
  project_.environment["ASKED"] = "5";
  EXPECT_EQ(Output(), "1500");
  project_.environment["OTHER"] = "6";
  EXPECT_EQ(Build().ran, (Words{"app", "main.c"}));
}

class StepSharingTest : public ::testing::Test {
 protected:
  // In checkouts `a` and `b`, a program that prints what `script` has it say.
  void WriteCheckouts(std::string_view script) const {
    for (const Path checkout : {"a", "b"}) {
      project_.WritePackage(
          checkout, "app",
          Cat("[target.app]\ntype = 'executable'\nsteps = ['gen']\n",
              ShellStep(script, "outputs = ['main.c']")));
      project_.Write(checkout / "head",
                     "int puts(const char*); int main(void) { puts(");
    }
  }

  ScratchProject project_;
};

TEST_F(StepSharingTest, CheckoutsAndBuildDirectoriesShareAResult) {
  WriteCheckouts("(cat head; echo '__FILE__); }') >$1/main.c");
  Build(project_, {}, {.directory = "a"});
  const Words elsewhere = {"--build-dir", project_.outside.root() / "out"};
  EXPECT_EQ(Build(project_, elsewhere, {.directory = "b"}),
            (BuildWork{.restored = {"app", "main.c", kGen}}));
  EXPECT_THAT(project_.Cabin({"run"}, {.directory = "b"}),
              Prints("./build/dev/packages/app/step@gen/main.c\n"));
  EXPECT_THAT(project_.Cabin({"build", "--check-repro"}, {.directory = "b"}),
              Succeeds());
}

TEST_F(StepSharingTest, AnOutputThatNamesItsCheckoutStaysThere) {
  WriteCheckouts(R"((cat head; echo "\"$1\"); }") >$1/main.c)");
  for (const char* checkout : {"a", "b"}) {
    EXPECT_THAT(
        project_.Cabin({"run"}, {.directory = checkout}),
        Prints(Cat('/', checkout, "/build/dev/packages/app/step@gen\n")));
  }
}

TEST_F(StepSharingTest, NorDoesItServeAnotherInOneBuildDirectory) {
  WriteCheckouts(R"((cat head; echo "\"$PWD\"); }") >$1/main.c)");
  project_.environment["CABIN_BUILD_DIR"] = project_.outside.root() / "out";
  for (const bool restart : {false, true}) {
    for (const char* checkout : {"a", "b"}) {
      if (restart) project_.StopDaemon();
      EXPECT_THAT(project_.Cabin({"run"}, {.directory = checkout}),
                  Prints(Cat('/', checkout, '\n')));
    }
  }
}

}  // namespace
}  // namespace cabin::test
