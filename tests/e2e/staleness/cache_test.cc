// What the action cache gives back is what the tools would have made.
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using ::testing::Not;

constexpr char kProgram[] = "build/dev/packages/app/app";
constexpr char kArchive[] = "build/dev/packages/app/libx.a";

class CacheTest : public WatcherTest {
 protected:
  CacheTest() {
    WriteProject("['x.c', 'y.c']");
    project_.Write("x.c", "int value = 1;\n");
    project_.Write("y.c", "int leaver;\n");
  }

  void WriteProject(std::string_view sources,
                    std::string_view rest = "") const {
    WriteValueApp("extern int value;\n#define VALUE value",
                  Cat("deps = ['x']\n[target.x]\ntype = 'library'\nsources = ",
                      sources, '\n', rest));
  }

  RunOptions SecondCheckout() const {
    const Path second = project_.outside.root() / "second checkout";
    fs::copy(project_.root(), second, fs::copy_options::recursive);
    fs::remove_all(second / "build");
    return {.directory = second};
  }

  std::vector<Path> Blobs() const {
    std::vector<Path> blobs;
    for (const auto& entry : fs::recursive_directory_iterator(
             project_.outside.root() / "state/v1/blobs")) {
      if (entry.is_regular_file()) blobs.push_back(entry.path());
    }
    return blobs;
  }

  const Words everything_ = {"app", "libx.a", "main.c", "x.c", "y.c"};
};
CABIN_WITH_AND_WITHOUT_WATCHER(CacheTest);

TEST_P(CacheTest, ASecondCheckoutRunsNoCompilerAndGetsTheBytesOfACleanBuild) {
  for (const char* compiler : {"gcc", "clang"}) {
    SCOPED_TRACE(compiler);
    project_.environment["CC"] = project_.outside.WriteScript(
        Cat("bin/", compiler),
        Cat("echo \"$*\" >> \"$0.log\"\nexec /usr/bin/", compiler, " \"$@\""));
    Build();
    project_.outside.Remove(Cat("bin/", compiler, ".log"));
    const RunOptions second = SecondCheckout();
    EXPECT_EQ(Build({}, second), BuildWork{.restored = everything_});
    EXPECT_THAT(project_.outside.Read(Cat("bin/", compiler, ".log")),
                Not(HasSubstr(" -o ")));

    const std::string restored = project_.Read(second.directory / kProgram);
    project_.Remove(second.directory / "build");
    EXPECT_EQ(Build({"--no-cache"}, second), BuildWork{.ran = everything_});
    EXPECT_TRUE(project_.Read(second.directory / kProgram) == restored);
    project_.Remove(second.directory);
  }
}

TEST_P(CacheTest, AnObjectThatNamesItsCheckoutIsNotGivenToAnother) {
  project_.Write("x.c",
                 "int value = 1;\nconst char* file = __FILE__;\n"
                 "int Load(int* p) { return *p + 1; }");
  for (const char* setting : {"[build]\nabsolute-paths = true",
                              "[profile]\ncflags = ['-fsanitize=undefined']\n"
                              "ldflags = ['-fsanitize=undefined']"}) {
    SCOPED_TRACE(setting);
    WriteProject("['x.c']", setting);
    Build();
    EXPECT_EQ(Rebuild().ran, Words());
    const RunOptions second = SecondCheckout();
    Build({}, second);
    EXPECT_FALSE(Contains(project_.Read(second.directory / kProgram),
                          project_.root().native()));
    project_.Remove(second.directory);
  }
}

TEST_P(CacheTest, AnUnchangedObjectStopsTheRebuild) {
  Build();
  project_.Write("x.c", "int value = 1;\n// A remark.\n");
  EXPECT_EQ(Build(), BuildWork{.ran = {"x.c"}});
}

TEST_P(CacheTest, ASourceThatLeavesALibraryLeavesItsArchive) {
  Build();
  ASSERT_TRUE(Contains(project_.Read(kArchive), "leaver"));
  WriteProject("['x.c']");
  Build();
  EXPECT_FALSE(Contains(project_.Read(kArchive), "leaver"));
}

TEST_P(CacheTest, ADamagedOutputIsRestoredAndTheCachedCopyIsUnharmed) {
  Build();
  const std::string program = project_.Read(kProgram);
  for (const char* damage : {"rm", "echo junk >", "echo junk >>", "chmod -x"}) {
    SCOPED_TRACE(damage);
    ASSERT_THAT(project_.Shell(Cat(damage, ' ', kProgram)), Succeeds());
    EXPECT_EQ(Build(), BuildWork{.restored = {"app"}});
    EXPECT_TRUE(project_.Read(kProgram) == program);
    EXPECT_EQ(Output(), "1");
  }
  const std::string exported = project_.Read("build/dev/compile_commands.json");
  project_.Write("build/dev/compile_commands.json", "[]");
  project_.Remove("build/dev/build.ninja");
  EXPECT_EQ(Build(), BuildWork());
  EXPECT_EQ(project_.Read("build/dev/compile_commands.json"), exported);
  EXPECT_TRUE(project_.Exists("build/dev/build.ninja"));
}

TEST_P(CacheTest, AWarningShowsAgainWithThisCheckoutsPaths) {
  project_.Write("x.c", "int value = 1;\n#warning mind the gap\n");
  ASSERT_THAT(project_.Cabin({"build"}).out, HasSubstr("mind the gap"));
  const RunOptions second = SecondCheckout();
  const CommandResult build = project_.Cabin({"build"}, second);
  EXPECT_THAT(build.out, HasSubstr(Cat(second.directory, "/x.c:2:2: warning")));
  EXPECT_THAT(build.out, Not(HasSubstr(project_.root().native())));
  EXPECT_EQ(project_.DaemonStatus()["cache"]["hits"], everything_.size());
}

TEST_P(CacheTest, AnEntryThatIsMissingCutShortOrWrongIsBuiltAgain) {
  Build();
  const std::string program = project_.Read(kProgram);
  int turn = 0;
  for (const Path& blob : Blobs()) {
    const std::string bytes = project_.Read(blob);
    if (++turn % 3 == 0) project_.Remove(blob);
    if (turn % 3 == 1) project_.Write(blob, bytes.substr(0, bytes.size() / 2));
    if (turn % 3 == 2) project_.Write(blob, std::string(bytes.size(), 'x'));
  }
  EXPECT_EQ(Rebuild(), BuildWork{.ran = everything_});
  EXPECT_TRUE(project_.Read(kProgram) == program);
  EXPECT_EQ(Rebuild(), BuildWork{.restored = everything_});
}

TEST_P(CacheTest, ADamagedOrLostStateDirectoryCostsOnlyARebuild) {
  Build();
  project_.StopDaemon();
  project_.outside.Write("state/v1/state.sqlite", std::string(50000, 'x'));
  project_.Write("x.c", "int value = 2;\n");
  EXPECT_EQ(Output(), "2");
  project_.outside.Remove("state");
  project_.Write("x.c", "int value = 3;\n");
  EXPECT_EQ(Output(), "3");
}

TEST_P(CacheTest, BuildsStayIncrementalAcrossARestartAndWithoutTheCache) {
  EXPECT_EQ(Build({"--no-cache"}), BuildWork{.ran = everything_});
  EXPECT_EQ(project_.DaemonStatus()["cache"]["entries"], 0);
  project_.StopDaemon();
  ASSERT_THAT(project_.Cabin({"cache", "clear"}), Succeeds());
  EXPECT_EQ(Build(), BuildWork());
}

TEST(CacheCommandTest, StatsGcAndClearAgreeWithWhatCanBeRestored) {
  const ScratchProject project;
  const auto build = [&](int version) {
    project.WritePackage("", "p",
                         "[target.p]\ntype = 'library'\nsources = ['p.c']");
    project.Write("p.c", Cat("char bytes[100000] = {", version, "};"));
    return Build(project);
  };
  const auto stats = [&] {
    return project.CabinJson({"cache", "stats", "--format", "json"})["stats"];
  };
  for (const int version : {1, 2, 3, 1}) build(version);
  EXPECT_EQ(stats()["entries"], 6);
  EXPECT_THAT(project.Cabin({"cache", "stats"}).out, HasSubstr("of 10.0 GiB"));

  EXPECT_THAT(project.Cabin({"cache", "gc", "--max-size", "450K"}).out,
              HasSubstr("Removed 2 cached results"));
  EXPECT_EQ(build(3).ran, Words());
  EXPECT_EQ(build(1).ran, Words());
  EXPECT_EQ(build(2).restored, Words());

  ASSERT_THAT(project.Cabin({"cache", "clear"}), Succeeds());
  EXPECT_EQ(stats()["bytes"], 0);
  EXPECT_EQ(project.Shell("find \"$CABIN_STATE_DIR/v1/blobs\" -type f").out,
            "");
  EXPECT_THAT(project.Cabin({"cache", "gc", "--max-size", "lots"}),
              FailsWith("cabin::cache::invalid_size", "`lots`"));
}

TEST(CacheCommandTest, BuildsKeepTheCacheUnderItsLimit) {
  ScratchProject project;
  project.environment["CABIN_CACHE_MAX_SIZE"] = "500K";
  project.WritePackage("", "p",
                       "[target.p]\ntype = 'library'\nsources = ['p.c']");
  for (int version = 1; version < 6; ++version) {
    project.Write("p.c", Cat("char bytes[100000] = {", version, "};"));
    Build(project);
    EXPECT_LE(project.DaemonStatus()["cache"]["bytes"], 500 * 1024);
  }
  project.Remove("build");
  EXPECT_EQ(Build(project).ran, Words());
}

TEST(ExplainBuildTest, NamesTheCauseOfEachAction) {
  const ScratchProject project;
  project.WriteApp("main.c", "#include <a.h>\nint main(void) { return A; }",
                   "include-dirs = ['early', 'inc']");
  project.Write("inc/a.h", "#define A 0");
  const struct {
    const char* change;
    const char* line;
  } kSteps[] = {
      {"", "Compiled main.c: it has not been built"},
      {"echo '#define A 1' > inc/a.h", "Compiled main.c: `inc/a.h` changed"},
      {"echo '#define A 2' > inc/a.h",
       "app: `build/dev/packages/app/obj/app/main.c.o` changed"},
      {"mkdir early; cp inc/a.h early",
       "main.c: `main.c` now finds other files"},
      {"rm build/dev/packages/app/app",
       "Restored build/dev/packages/app/app: the output is missing"},
      {"echo >> build/dev/packages/app/app", "app: the output was changed"},
      {"export CPATH=/nowhere", "main.c: the environment changed"},
      {"cabin build; export CC=clang", "main.c: a tool changed"},
      {"export CFLAGS=-Wall", "main.c: the command changed"},
  };
  for (const auto& step : kSteps) {
    EXPECT_THAT(project.Shell(Cat(step.change, "\ncabin build --explain")).out,
                HasSubstr(step.line));
  }
}

TEST(CheckReproTest, ListsTheOutputsThatDiffer) {
  const ScratchProject project;
  project.WriteApp(
      "main.c", "int main(void) {}",
      "deps = ['x']\n[target.x]\ntype = 'library'\nsources = ['x.c']");
  project.Write("x.c", "const char* x = __FILE__;");
  EXPECT_THAT(project.Cabin({"build", "--check-repro"}),
              Prints("byte for byte\n"));
  EXPECT_FALSE(project.Exists("build/.repro"));

  project.Write("x.c", "const char* x = __TIME__;");
  const CommandResult check = project.Cabin({"build", "--check-repro"});
  EXPECT_THAT(check, FailsWith("cabin::build::not_reproducible",
                               "packages/app/obj/x/x.c.o"));
  EXPECT_THAT(check.err, Not(HasSubstr("main.c.o")));
}

}  // namespace
}  // namespace cabin::test
