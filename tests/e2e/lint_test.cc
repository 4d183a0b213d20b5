#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

constexpr std::string_view kUntidy = R"(int main(int argc, char** argv) {
  if (argc > 1) return argv[1][0];
  return 0;
}
)";

void DemandBraces(const ScratchProject& project) {
  project.Write(".clang-tidy",
                "Checks: '-*,readability-braces-around-statements'\n"
                "WarningsAsErrors: '*'\n");
}

// What the tool that `variable` names is given, with @ for the project.
std::string ToolArguments(const ScratchProject& project, const char* variable,
                          const Words& arguments) {
  const Path tool = project.outside.WriteScript("tool", R"(echo "$*")");
  const std::string out =
      project.Cabin(arguments, {.environment = {{variable, tool}}}).out;
  return ReplaceAll(out, project.root().native(), "@");
}

TEST(FmtTest, ChecksAndThenFormatsWhatGitDoesNotIgnore) {
  ScratchProject project;
  project.WriteApp("src/main.c", "int  main( ){return 0;}\n");
  project.Write("include/a.h", "int a();\n");
  project.Write("gen/table.c", "int  x ;\n");
  project.Write(".gitignore", "/gen/\n");
  project.Write(".clang-format", "BasedOnStyle: LLVM\n");
  ASSERT_THAT(project.Run({"git", "init", "-q"}), Succeeds());

  const CommandResult check = project.Cabin({"fmt", "--check"});
  EXPECT_EQ(check.code, 1);
  EXPECT_THAT(check.err, HasSubstr("src/main.c:1:"));
  EXPECT_THAT(check.out, StartsWith("      Failed `cabin fmt --check`: 2 files "
                                    "would be reformatted"));

  EXPECT_THAT(project.Cabin({"fmt"}), Prints("   Formatted 2 files\n"));
  EXPECT_EQ(project.Read("src/main.c"), "int main() { return 0; }\n");
  EXPECT_EQ(project.Read("gen/table.c"), "int  x ;\n");
  EXPECT_THAT(project.Cabin({"fmt", "--check", "--exclude", "../include"},
                            {.directory = "src"}),
              Prints("Formatted 1 file already up to date\n"));

  EXPECT_THAT(project.Cabin({"fmt", "--no-ignore-vcs"}), Prints("3 files\n"));
  EXPECT_EQ(project.Read("gen/table.c"), "int x;\n");
}

TEST(LintTest, RewritesNoFileOfAnotherRepository) {
  ScratchProject project;
  project.WriteApp("clone/main.c", "");
  project.Write("clone/.git/HEAD", "");
  project.Write("module/.git", "gitdir: ../.git/modules/module\n");
  project.Write("module/m.c", "");
  project.Write("own.c", "");
  EXPECT_THAT(ToolArguments(project, "CABIN_FMT", {"fmt"}),
              StartsWith("--style=file -i @/own.c\n"));
  EXPECT_THAT(ToolArguments(project, "CABIN_FMT", {"fmt", "--no-ignore-vcs"}),
              HasSubstr("-i @/clone/main.c @/module/m.c @/own.c\n"));
  EXPECT_THAT(ToolArguments(project, "CABIN_TIDY", {"tidy"}),
              HasSubstr("main.c"));
  EXPECT_THAT(project.Cabin({"tidy", "--fix"}),
              FailsWith("cabin::tidy::error", "`--no-ignore-vcs`"));
}

TEST(FmtTest, SaysSoIfTheStyleIsNotTheProjects) {
  ScratchProject project;
  project.WriteApp("src/main.c", "");
  project.environment["CABIN_FMT"] = "true";
  EXPECT_THAT(project.Cabin({"fmt"}).err, HasSubstr("no .clang-format"));
  project.Write(".clang-format", "BasedOnStyle: Google\n");
  EXPECT_EQ(project.Cabin({"fmt"}).err, "");
}

TEST(FmtTest, PassesSortedAbsolutePaths) {
  ScratchProject project;
  project.WriteApp("b.c", "");
  project.Write("a.h", "");
  EXPECT_THAT(ToolArguments(project, "CABIN_FMT", {"fmt"}),
              StartsWith("--style=file -i @/a.h @/b.c\n"));
  EXPECT_THAT(ToolArguments(project, "CABIN_FMT", {"fmt", "--check"}),
              StartsWith("--style=file --dry-run -Werror @/a.h @/b.c\n"));
}

TEST(LintTest, NoFilesNeedNoTool) {
  ScratchProject project;
  project.WritePackage("", "app", "");
  project.environment.insert(
      {{"CABIN_FMT", "absent"}, {"CABIN_TIDY", "absent"}});
  EXPECT_THAT(project.Cabin({"fmt"}),
              Prints("Formatted no C/C++ sources found in app\n"));
  EXPECT_THAT(project.Cabin({"tidy"}),
              Prints("Checked no C/C++ source files\n"));

  project.WriteApp("main.c", "");
  EXPECT_THAT(project.Cabin({"fmt"}),
              FailsWith("cabin::fmt::error", "was not found on PATH"));
  EXPECT_THAT(project.Cabin({"tidy"}),
              FailsWith("cabin::tidy::error", "was not found on PATH"));
}

TEST(FmtTest, ABreakdownIsNotAFinding) {
  ScratchProject project;
  project.WriteApp("main.c", "");
  project.environment["CABIN_FMT"] = project.WriteScript("tool", "exit 2");
  EXPECT_THAT(project.Cabin({"fmt", "--check"}),
              FailsWith("cabin::fmt::error", "exited with status 2"));
}

TEST(TidyTest, FindsAndFixesInCompiledFilesAndBuildsNothing) {
  ScratchProject project;
  DemandBraces(project);
  project.WriteApp("c++/main.c", kUntidy,
                   "[target.demo]\ntype = 'example'\n"
                   "sources = ['c++/main.cc']");
  project.Write("c++/main.cc", kUntidy);
  project.Write("c++/unused.c", kUntidy);

  const CommandResult one = project.Cabin({"tidy", "--exclude", "c++/main.cc"});
  EXPECT_EQ(one.code, 1);
  EXPECT_THAT(one.out, HasSubstr("readability-braces-around-statements"));
  EXPECT_THAT(one.out, Not(HasSubstr("main.cc")));
  EXPECT_THAT(one.out, Not(HasSubstr("\033")));
  EXPECT_THAT(one.out, Not(HasSubstr(" -p=")));
  EXPECT_THAT(one.out, HasSubstr("      Failed clang-tidy on 1 file\n"));
  EXPECT_FALSE(project.Exists("build/dev/packages"));
  EXPECT_FALSE(project.Exists("build/dev/build.ninja"));

  project.Cabin({"tidy", "--fix"});
  EXPECT_THAT(project.Read("c++/main.cc"), HasSubstr("(argc > 1) {"));
  EXPECT_EQ(project.Read("c++/unused.c"), kUntidy);
  EXPECT_THAT(project.Cabin({"tidy"}), Prints("     Checked 2 files\n"));
}

TEST(TidyTest, PassesItsOptionsAndAlwaysUsesTheDevProfile) {
  ScratchProject project;
  project.WriteApp("main.c", "");
  project.Write(".cabin/config.toml", "build.profile = 'release'");
  const std::pair<Words, const char*> kCases[] = {
      {{"tidy"}, "-quiet"},
      {{"tidy", "-j3"}, "-quiet -j 3"},
      {{"tidy", "-j3", "--fix", "-v"}, "-fix -j 1"},
  };
  for (const auto& [arguments, options] : kCases) {
    EXPECT_THAT(ToolArguments(project, "CABIN_TIDY", arguments),
                StartsWith(Cat("-p @/build/dev ", options, " @/main.c\n")));
  }
}

TEST(TidyTest, FlagsForGccAloneDoNotStopIt) {
  ScratchProject project;
  DemandBraces(project);
  project.WriteApp("main.c", "int main(void) { return N; }\n", R"([profile]
cflags = ["-Werror", "-Wlogical-op", "-fanalyzer", "-fno-tree-vrp", "-DN=0"])");
  project.environment["CC"] = "nice gcc";
  EXPECT_THAT(project.Cabin({"tidy"}), Prints("Checked 1 file\n"));
  EXPECT_THAT(project.Read("build/compile_commands.json"),
              HasSubstr("-fanalyzer"));
}

TEST(LintTest, ACheckDoesNotPassOnNothing) {
  ScratchProject project;
  project.environment.insert({{"CABIN_FMT", "true"}, {"CABIN_TIDY", "true"}});
  project.WriteApp("main.c", "",
                   "required-features = ['gpu']\n[features]\ngpu = []");
  EXPECT_THAT(project.Cabin({"tidy"}),
              FailsWith("cabin::tidy::error", "not enabled (gpu)"));
  EXPECT_THAT(project.Cabin({"tidy", "--features", "gpu"}),
              Prints("Checked 1 file\n"));
  EXPECT_THAT(project.Cabin({"fmt", "--check", "--exclude", "."}),
              FailsWith("cabin::fmt::error", "no file was checked"));

  project.WritePackage("", "app", "[target.app]\ntype = 'header-only'");
  EXPECT_THAT(project.Cabin({"check"}).err, HasSubstr("nothing was checked"));
  EXPECT_THAT(project.Cabin({"tidy"}).err, HasSubstr("no file was checked"));
  EXPECT_THAT(project.Cabin({"build", "--check-repro"}),
              FailsWith("cabin::build::error", "nothing to compare"));
}

TEST(FmtTest, LeavesDependenciesAloneEvenIfTheyAreNotInUse) {
  ScratchProject project;
  project.WriteApp("main.c", "", R"([dev-dependencies]
kit.path = "third/kit/"
[target.'cfg(os = "windows")'.dependencies]
shim.path = "./third/shim")");
  project.WritePackage("third/kit", "kit",
                       "[dependencies]\nbase.path = '../base'");
  for (const char* name : {"kit", "shim", "base"})
    project.Write(Path("third") / name / "a.c", "");
  EXPECT_THAT(ToolArguments(project, "CABIN_FMT", {"fmt"}),
              StartsWith("--style=file -i @/main.c\n"));
}

}  // namespace
}  // namespace cabin::test
