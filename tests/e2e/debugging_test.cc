// Tools that read paths from outputs, started outside the workspace, on a
// second checkout that compiled nothing.
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

constexpr char kProgram[] = "/build/dev/packages/app/app";

// Writes it in `first` and in `second`. The program reads freed memory, in a
// shared library, if it has an argument.
void WriteTwoCheckouts(const ScratchProject& project,
                       std::string_view rest = "") {
  for (const Path root : {"first", "second"}) {
    project.WritePackage(root, "app",
                         Cat(R"(
[target.app]
type = "executable"
sources = ["src/main.c"]
deps = ["peek"]
steps = ["make"]
[target.peek]
type = "library"
linkage = "shared"
sources = ["peek.c"]
[target.maker]
type = "executable"
sources = ["maker.c"]
deps = ["peek"]
[step.make]
tool = "maker"
args = ["{out}/made.c"]
outputs = ["made.c"]
)",
                             rest));
    project.Write(root / "src/main.c", R"(#include <stdlib.h>
int peek(int*), made(void);
int main(int argc, char** argv) {
  int* cell = calloc(1, sizeof *cell);
  if (argc > 1) free(cell);
  return peek(cell) + made();  // In main.
})");
    project.Write(root / "peek.c",
                  "int peek(int* p) {\n  return *p;  // In peek.\n}\n");
    project.Write(root / "maker.c", R"(#include <stdio.h>
int peek(int*);
int main(int argc, char** argv) {
  fputs("int made(void) {\n  return 0;  // In made.\n}\n", fopen(argv[1], "w"));
  return peek(&argc) - 2;
})");
  }
}

// Builds both, and then the first is gone.
BuildWork BuildSecond(const ScratchProject& project,
                      const Words& arguments = {}) {
  Build(project, arguments, {.directory = "first"});
  std::filesystem::remove_all(project.root() / "first");
  return Build(project, arguments, {.directory = "second"});
}

void ExpectGdbStopsInEachFile(const ScratchProject& project,
                              const Path& build) {
  const Path root = project.root() / "second";
  const Path package = root / build / "dev/packages/app";
  Words gdb = {"gdb", "-batch", "-nx", "-ex", "set breakpoint pending on"};
  for (const std::string& place :
       {Cat(root, "/src/main.c:6"), Cat(root, "/peek.c:2"),
        Cat(package.lexically_normal(), "/step@make/made.c:2")}) {
    gdb.insert(gdb.end(), {"-ex", Cat("break ", place)});
  }
  gdb.insert(gdb.end(),
             {"-ex", "run", "-ex", "c", "-ex", "c", package / "app"});
  const CommandResult stops = project.Run(gdb, {.directory = "/"});
  for (const char* line : {"// In main.", "// In peek.", "// In made."}) {
    EXPECT_TRUE(Contains(stops.out, line)) << line << stops;
  }
}

TEST(DebuggingTest, DebuggersAndValgrindFindThisCheckout) {
  for (const char* compiler : {"gcc", "clang"}) {
    SCOPED_TRACE(compiler);
    const ScratchProject project;
    WriteTwoCheckouts(project, "[profile]\ncflags = ['-gdwarf-4']");
    EXPECT_EQ(BuildSecond(project, {"--cc", compiler}).ran, Words{});
    ExpectGdbStopsInEachFile(project, "build");
    const Path root = project.root() / "second";
    const CommandResult lldb =
        project.Run({"lldb", "-b", "-o", Cat("b ", root, "/src/main.c:6"), "-o",
                     "list main", Cat(root, kProgram)},
                    {.directory = "/"});
    EXPECT_TRUE(Contains(lldb.out, "Breakpoint 1: where") &&
                Contains(lldb.out, "// In main."))
        << lldb;
    const CommandResult valgrind = project.Run(
        {"valgrind", "-q", "--fullpath-after=", Cat(root, kProgram), "free"},
        {.directory = "/"});
    EXPECT_TRUE(Contains(valgrind.err, Cat('(', root, "/src/main.c:6)")))
        << valgrind;
  }
}

TEST(DebuggingTest, SoTheyDoWhateverTheFlagsAndTheBuildDirectory) {
  const struct {
    const char* manifest;
    const char* compiler = "gcc";
    const char* build = "build";
  } kCases[] = {
      {"", "gcc", "../elsewhere"},
      {"", "clang"},
      {"[profile]\ncflags = ['-gz']\nldflags = ['-gz']"},
      {"[profile]\ncflags = ['-gsplit-dwarf']"},
      {"[profile.dev]\nlto = true"},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(Cat(c.manifest, c.compiler));
    const ScratchProject project;
    WriteTwoCheckouts(project, c.manifest);
    BuildSecond(project, {"--cc", c.compiler, "--build-dir", c.build});
    ExpectGdbStopsInEachFile(project, c.build);
  }
}

TEST(DebuggingTest, ARestoredProgramEqualsALinkedOne) {
  const ScratchProject project;
  WriteTwoCheckouts(project);
  BuildSecond(project);
  const std::string restored = project.Read(Cat("second", kProgram));
  EXPECT_FALSE(Contains(restored, Cat(project.root(), "/first")));
  EXPECT_EQ(Build(project, {}, {.directory = "second"}), BuildWork{});
  std::filesystem::remove_all(project.root() / "second/build");
  Build(project, {"--no-cache"}, {.directory = "second"});
  EXPECT_TRUE(project.Read(Cat("second", kProgram)) == restored);
}

// Where addr2line places `symbol` in the program under `root`.
CommandResult PlaceOf(const ScratchProject& project, const Path& root,
                      const char* symbol) {
  return project.Run(
      {"sh", "-c", R"(addr2line -e "$0" $(nm "$0" | grep " $1$" | cut -c-16))",
       Cat(root, kProgram), symbol});
}

TEST(DebuggingTest, AUsersOwnPrefixMapHoldsInEachCheckout) {
  for (const char* compiler : {"gcc", "clang"}) {
    SCOPED_TRACE(compiler);
    const ScratchProject project;
    WriteTwoCheckouts(project, Cat("[profile]\ncflags = ['-ffile-prefix-map=",
                                   project.root(), "=/mapped']"));
    BuildSecond(project, {"--cc", compiler});
    EXPECT_THAT(PlaceOf(project, project.root() / "second", "main"),
                Prints("/mapped/second/src/main.c:3\n"));
  }
}

TEST(DebuggingTest, AssemblyHasFullPaths) {
  for (const char* compiler : {"gcc", "clang"}) {
    SCOPED_TRACE(compiler);
    const ScratchProject project;
    project.WriteApp("main.S", ".globl main\nmain:\n  ret\n");
    Build(project, {"--cc", compiler},
          {.environment = {{"CFLAGS", "-gdwarf-4"}}});
    EXPECT_THAT(PlaceOf(project, project.root(), "main"),
                Prints(Cat(project.root(), "/main.S:3\n")));
  }
}

// As is one that is read-only, or that someone has started already.
TEST(DebuggingTest, AProgramWithASecondNameIsFilledInACopy) {
  const ScratchProject project;
  project.WriteApp("main.c", "int main(void) { return 0; }");
  const Path other = project.root() / "other";
  project.outside.Write(
      "cc",
      Cat("gcc \"$@\" || exit\ncase \"$*\" in *--dependency-file*) ln -f ",
          project.root(), kProgram, ' ', other, " ;; esac"));
  Build(project, {"--cc", Cat("sh ", project.outside.root(), "/cc")});
  EXPECT_THAT(PlaceOf(project, project.root(), "main"),
              Prints(Cat(project.root(), "/main.c:1\n")));
  EXPECT_THAT(project.Run({Cat(project.root(), kProgram)}), Succeeds());
  EXPECT_FALSE(Contains(project.Read("other"), project.root().native()));
}

TEST(DebuggingTest, CompressedDebugSectionsAreReproducible) {
  const ScratchProject project;
  project.WriteApp("main.c", "int main(void) { return 0; }",
                   "[profile]\nldflags = ['-gz']");
  EXPECT_THAT(project.Cabin({"build", "--check-repro"}), Succeeds());
}

TEST(DebuggingTest, ASanitizersTraceHasFullPaths) {
  for (const char* compiler : {"gcc", "clang"}) {
    const ScratchProject project;
    WriteTwoCheckouts(project, "[profile.dev]\nsanitize = ['address']");
    BuildSecond(project, {"--cc", compiler});
    const Path root = project.root() / "second";
    const CommandResult report =
        project.Run({Cat(root, kProgram), "free"}, {.directory = "/"});
    EXPECT_TRUE(Contains(report.err, Cat("in peek ", root, "/peek.c:2")))
        << report;
    EXPECT_TRUE(Contains(report.err, Cat("in main ", root, "/src/main.c:6")))
        << report;
  }
}

TEST(DebuggingTest, CoverageToolsFindTheSources) {
  const struct {
    const char* compiler;
    const char* flags;
    const char* report;
  } kCases[] = {
      {"gcc", "['--coverage']", "gcov -t $(find \"$0\" -name main.c.gcda)"},
      {"clang", "['--coverage']",
       "llvm-cov gcov -t $(find \"$0\" -name main.c.gcda)"},
      {"clang", "['-fprofile-instr-generate', '-fcoverage-mapping']",
       "llvm-profdata merge default.profraw -o all\n"
       "llvm-cov show -instr-profile all \"$0\"/build/dev/packages/app/app"},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.report);
    const ScratchProject project;
    WriteTwoCheckouts(
        project, Cat("[profile]\ncflags = ", c.flags, "\nldflags = ", c.flags));
    BuildSecond(project, {"--cc", c.compiler});
    const CommandResult report =
        project.Run({"sh", "-ec", Cat("\"$0\"", kProgram, '\n', c.report),
                     project.root() / "second"},
                    {.directory = project.outside.root()});
    EXPECT_TRUE(Contains(report.out, "// In main.")) << report;
  }
}

TEST(DebuggingTest, AMembersTestFindsDataBesideItsSource) {
  const ScratchProject project;
  project.Write("cabin.toml", "[workspace]\nmembers = ['libs/p']");
  project.WritePackage("libs/p", "p",
                       "[target.t]\ntype = 'test'\nsources = ['tests/t.c']");
  project.Write("libs/p/tests/t.c.data", "");
  project.Write("libs/p/tests/t.c",
                "#include <stdio.h>\nint main(void) { return !fopen(__FILE__ "
                "\".data\", \"r\"); }");
  EXPECT_THAT(project.Cabin({"test"}), Succeeds());
}

TEST(InstalledArchiveTest, NamesItsSourcesInFull) {
  const ScratchProject project;
  project.WritePackage("", "two",
                       "[target.two]\ntype = 'library'\nsources = ['a.c', "
                       "'src/a_long_name_for_ar.c']");
  project.Write("a.c", "int a(void) { return 0; }");
  project.Write("src/a_long_name_for_ar.c", "int b(void) { return 0; }");
  project.Write("user.c",
                "int a(void), b(void);\nint main(void) { return a() + b(); }");
  for (const char* cc : {"gcc", "clang"}) {
    EXPECT_THAT(project.Shell(Cat("export CC=", cc, R"sh(
      cabin build -q
      cp build/dev/packages/two/libtwo.a built.a
      cabin install -q --profile dev --prefix p
      cmp build/dev/packages/two/libtwo.a built.a
      $CC user.c p/lib/libtwo.a -o user
      ./user
      nm user | sed -n 's/ T [ab]$//p' | addr2line -e user)sh")),
                Prints(Cat(project.root(), "/a.c:1\n", project.root(),
                           "/src/a_long_name_for_ar.c:1\n")))
        << cc;
  }
}

TEST(DebuggingTest, ALinkersMessagesHavePlainPaths) {
  const ScratchProject project;
  project.WriteApp("src/main.c",
                   "int f(void);\nint main(void) { return f(); }");
  for (const char* compiler : {"gcc", "clang"}) {
    const CommandResult result = project.Cabin({"build", "--cc", compiler});
    EXPECT_TRUE(Contains(result.out,
                         Cat('\n', project.root(), "/src/main.c:2: undefined")))
        << result;
  }
}

TEST(DebuggingTest, ARecompiledObjectLosesItsOldCounters) {
  const ScratchProject project;
  project.WriteApp(
      "main.c", "int main(void) { return 0; }",
      "[profile]\ncflags = ['--coverage']\nldflags = ['--coverage']");
  ASSERT_THAT(project.Cabin({"run", "--cc", "gcc"}), Succeeds());
  EXPECT_EQ(project.Cabin({"run", "-q", "--cc", "clang"}).err, "");
}

}  // namespace
}  // namespace cabin::test
