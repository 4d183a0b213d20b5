#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

constexpr std::string_view kEmptyProgram = "int main(void) { return 0; }\n";

TEST(NinjaBackendTest, FlagsAndVariablesChooseItAndItsArguments) {
  const struct {
    Words arguments;
    Environment environment;
    const char* ninja;  // Null if it must not run.
  } kCases[] = {
      {{}, {}, nullptr},
      {{"--backend", "ninja"}, {}, "-C @"},
      {{"-v", "-j3"}, {{"CABIN_BACKEND", "ninja"}}, "-j3 -v -C @"},
      {{"--", "-k", "0"}, {{"CABIN_BUILD_JOBS", "2"}}, "-j2 -C @ -k 0"},
      {{"--ninja-args", "-v", "--help"}, {}, "-C @ -v --help"},
      {{}, {{"CABIN_NINJA_ARGS", " -d\t'a b' "}}, "-C @ -d 'a b'"},
      {{"--", "-n"}, {{"CABIN_NINJA_ARGS", "-v"}}, "-C @ -n"},
      {{"--backend", "native"},
       {{"CABIN_BACKEND", "junk"}, {"CABIN_NINJA_ARGS", "-v"}},
       nullptr},
  };
  ScratchProject project;
  project.WriteApp("main.c", kEmptyProgram);
  project.environment["NINJA"] = project.WriteScript("fake", R"(echo "[$*]")");
  for (const auto& c : kCases) {
    Words arguments = c.arguments;
    arguments.insert(arguments.begin(), "build");
    SCOPED_TRACE(Join(arguments, " "));
    const CommandResult build =
        project.Cabin(arguments, {.environment = c.environment});
    ASSERT_THAT(build, Succeeds());
    const std::string out =
        ReplaceAll(build.out, Cat(project.root(), "/build/dev"), "@");
    if (c.ninja == nullptr) {
      EXPECT_THAT(out, Not(HasSubstr("-C @")));
    } else {
      EXPECT_THAT(out, HasSubstr(Cat('[', c.ninja, ']')));
    }
  }
}

TEST(NinjaBackendTest, QuietHidesItsStatusButNoWarning) {
  ScratchProject project;
  project.WriteApp("main.c", Cat("#warning careful\n", kEmptyProgram));
  const Words run = {"run", "-q", "--backend", "ninja"};
  EXPECT_THAT(project.Cabin(run).err,
              testing::AllOf(HasSubstr("careful"), Not(HasSubstr("ninja:")),
                             Not(HasSubstr("[1/2]"))));
  EXPECT_EQ(project.Cabin(run).err, "");
}

TEST(NinjaBackendTest, FailuresAreCoded) {
  ScratchProject project;
  project.WriteApp("main.c", "not C");
  const CommandResult broken = project.Cabin({"build", "--backend", "ninja"});
  EXPECT_THAT(broken, FailsWith("cabin::ninja::error", "ninja exited with"));
  EXPECT_THAT(broken.out, HasSubstr("main.c:1:"));

  EXPECT_THAT(project.Shell("NINJA=absent cabin build --backend ninja"),
              FailsWith("cabin::ninja::error", "ninja was not found"));
  EXPECT_THAT(project.Shell("CABIN_BACKEND=make cabin build"),
              FailsWith("cabin::config::invalid_variable",
                        "invalid CABIN_BACKEND value"));
  EXPECT_THAT(project.Shell("cabin build --backend native -- -v"),
              FailsWith("cabin::cli::usage", "cannot be used with"));
}

TEST(NinjaBackendTest, TheBackendsCanTakeTurns) {
  ScratchProject project;
  project.WriteApp("main.c", R"(
int one(void) { return 1; }
int two(void) { return 2; }
int chosen(void);
int main(void) { return chosen(); })");
  const auto run = [&](const char* backend, std::string_view function) {
    return project
        .Cabin({"run", "--backend", backend},
               {.environment = {{"LDFLAGS",
                                 Cat("-Wl,--defsym=chosen=", function)}}})
        .code;
  };
  EXPECT_EQ(run("native", "two"), 2);
  EXPECT_EQ(run("ninja", "one"), 1);
  EXPECT_EQ(run("native", "two"), 2);
  EXPECT_EQ(run("ninja", "one"), 1);
}

TEST(NinjaBackendTest, HeadersAreFollowedUnderAPathThatADepfileCannotName) {
  ScratchProject project;
  const Path directory = "R&D; it's $5 <#1> \"a|b\" ^*?`";
  project.WritePackage(
      directory, "app",
      "[target.app]\ntype = 'executable'\nsources = ['main.c']");
  project.Write(directory / "main.c",
                "#include \"n.h\"\nint main(void) { return N; }");
  project.Write(directory / "n.h", "#define N 0\n");
  const auto run = [&] {
    return project.Cabin({"run", "--backend", "ninja"},
                         {.directory = directory});
  };
  ASSERT_THAT(run(), Succeeds());
  const CommandResult again = run();
  EXPECT_THAT(again.out + again.err, HasSubstr("no work to do"));

  project.Write(directory / "n.h", "#define N 7\n");
  project.Shell("touch -d '1 hour' n.h", {.directory = directory});
  EXPECT_EQ(run().code, 7);
}

}  // namespace
}  // namespace cabin::test
