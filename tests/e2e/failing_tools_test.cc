#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

// Builds with a compiler that runs `script` in place of any compile.
CommandResult BuildWithScript(const ScratchProject& project,
                              std::string_view script) {
  project.outside.Write("cc", Cat("#!/bin/sh\ncase \"$*\" in *main.c*) ",
                                  script, " ;; *) exec gcc \"$@\" ;; esac\n"));
  const Path compiler = project.outside.root() / "cc";
  std::filesystem::permissions(compiler, std::filesystem::perms::owner_all);
  return project.Cabin({"build", "--cc", compiler});
}

TEST(FailingToolsTest, EachWayToDieHasItsAdvice) {
  const ScratchProject project;
  project.WriteApp("main.c", "int main(void) { return 0; }");
  project.outside.Write("killed", "kill -$1 $$");
  const auto helper_dies = [&](const char* signal) {
    return Cat("gcc -wrapper sh,", project.outside.root(), "/killed,", signal,
               " \"$@\"");
  };
  const std::pair<std::string, const char*> kCases[] = {
      {"kill -KILL $$", "`--jobs 1`"},
      {helper_dies("KILL"), "`--jobs 1`"},
      {"kill -SEGV $$", "the tool crashed"},
      {helper_dies("SEGV"), "the tool crashed"},
      {"kill -TERM $$", "another program ended it"},
      {"ulimit -f 0; gcc \"$@\"", "`ulimit -f`"},
      {"exit 3", "it printed nothing"},
      {"exit 0", "wrote no output"},
  };
  for (const auto& [script, advice] : kCases) {
    SCOPED_TRACE(script);
    EXPECT_THAT(BuildWithScript(project, script),
                FailsWith("cabin::build::error", advice));
  }
}

TEST(FailingToolsTest, KeepGoingReportsEveryBrokenFile) {
  const ScratchProject project;
  project.WritePackage("", "p",
                       "[target.p]\ntype = 'library'\nsources = ['*.c']");
  for (const char* name : {"a", "b", "c"}) {
    project.Write(Cat(name, ".c"),
                  Cat("int f(void) { return missing_", name, "; }"));
  }
  const auto reported = [&](Words arguments) {
    arguments.emplace_back("-j1");
    const CommandResult result = project.Cabin(arguments);
    EXPECT_EQ(result.code, 1);
    return std::ranges::count_if(
        Words{"a", "b", "c"}, [&](const std::string& name) {
          return Contains(result.out, Cat("missing_", name));
        });
  };
  EXPECT_EQ(reported({"build"}), 1);
  EXPECT_EQ(reported({"build", "--keep-going"}), 3);
  EXPECT_EQ(reported({"check", "--keep-going"}), 3);
  EXPECT_EQ(reported({"build", "--keep-going", "--backend", "ninja"}), 3);
}

TEST(FailingToolsTest, ToolsSpeakOneLanguage) {
  const ScratchProject project;
  project.WriteApp("main.c", "int main(void) { int idle; return 0; }",
                   "[profile]\ncflags = ['-Wall']");
  const RunOptions german = {
      .environment = {{"LANG", "C.UTF-8"}, {"LANGUAGE", "de"}}};
  ASSERT_TRUE(Contains(
      project.Shell("gcc -Wall -fsyntax-only main.c", german).err, "Warnung"));
  const CommandResult result = project.Cabin({"build"}, german);
  EXPECT_TRUE(Contains(result.out, "warning: unused variable")) << result;
}

TEST(FailingToolsTest, TheOutputOfRunIsTheProgramsAlone) {
  const ScratchProject project;
  project.WriteApp("main.c",
                   "#warning soon\nint puts(const char*);\n"
                   "int main(void) { puts(\"[1]\"); }");
  for (const Words& command :
       {Words{"run", "-v"}, Words{"run", "--backend", "ninja"}}) {
    const CommandResult result = project.Cabin(command);
    EXPECT_EQ(result.out, "[1]\n");
    EXPECT_TRUE(Contains(result.err, "soon") && Contains(result.err, "Running"))
        << result;
  }
  project.Write("main.c", "int main(void) { return missing; }");
  const CommandResult failed = project.Cabin({"run"});
  EXPECT_EQ(failed.out, "");
  EXPECT_TRUE(Contains(failed.err, "missing")) << failed;
}

TEST(FailingToolsTest, ALinkThatLacksACompileFlagSaysWhich) {
  ScratchProject project;
  project.WriteApp("main.c", "int main(int n, char** v) { return !v[n - 1]; }");
  for (const char* flag : {"-fsanitize=address", "--coverage"}) {
    EXPECT_THAT(
        project.Cabin({"build"}, {.environment = {{"CFLAGS", flag}}}),
        FailsWith("cabin::build::error", Cat('`', flag, "` to LDFLAGS")));
    EXPECT_THAT(project.Cabin({"build"}, {.environment = {{"CFLAGS", flag},
                                                          {"LDFLAGS", flag}}}),
                Succeeds());
  }
}

TEST(FailingToolsTest, KeepGoingSaysWhereItDoesNothing) {
  const ScratchProject project;
  project.WriteApp("main.c", "int main(void) { return 0; }");
  EXPECT_EQ(project.Cabin({"build", "--keep-going"}).err, "");
  EXPECT_TRUE(Contains(project.Cabin({"fetch", "--keep-going"}).err,
                       "`--keep-going` has no effect"));
}

}  // namespace
}  // namespace cabin::test
