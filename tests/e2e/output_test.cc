// What a build looks like on a terminal, in a pipe and as JSON.
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

class OutputTest : public ::testing::TestWithParam<const char*> {
 protected:
  OutputTest() {
    project_.environment["CC"] = GetParam();
    project_.environment["TERM"] = "xterm";
    project_.WriteApp("main.c", "int main(void) {\n  int idle;\n}\n",
                      "[profile]\ncflags = ['-Wall']");
  }

  ScratchProject project_;
};
INSTANTIATE_TEST_SUITE_P(Compilers, OutputTest,
                         ::testing::Values("gcc", "clang"));

TEST_P(OutputTest, ATerminalGetsABarAndColourAndAPipeGetsNeither) {
  const CommandResult shown =
      project_.Cabin({"build"}, {.streams = Streams::kTerminal});
  EXPECT_THAT(shown.out, HasSubstr("\033[1;32mCompiling\033[0m app v0.1.0"));
  EXPECT_THAT(shown.out, ContainsRegex("Building.*\\[=*> *\\] [0-9]/2: app"));
  EXPECT_THAT(shown.out, ContainsRegex("\033\\[[0-9;]*35m(\033\\[K)?warning"));

  project_.Remove("build");
  const CommandResult piped = project_.Cabin({"build"});
  EXPECT_THAT(piped.out, HasSubstr("main.c:2:7: warning: unused variable"));
  EXPECT_EQ((piped.out + piped.err).find_first_of("\033\r"), std::string::npos)
      << piped;
  EXPECT_EQ(piped.err, "");
}

TEST_P(OutputTest, JsonGivesEventsOneALineAndEndsWithTheResult) {
  project_.Write("main.c",
                 "int main(void) {\n  int idle;\n  return missing;\n}\n");
  const CommandResult build =
      project_.Cabin({"build", "--message-format", "json"});
  EXPECT_EQ(build.code, 1);
  Words found;
  for (const nlohmann::json& line : JsonLines(build.out)) {
    if (line.contains("diagnostic"))
      found.push_back(line["diagnostic"]["code"]);
    if (!line.contains("action_finished")) continue;
    for (const nlohmann::json& message :
         line["action_finished"]["diagnostics"]) {
      EXPECT_EQ(message["location"]["file"], Cat(project_.root(), "/main.c"));
      found.push_back(Cat(message["location"]["line"].get<int>(), ' ',
                          message["code"].get<std::string>()));
    }
  }
  EXPECT_THAT(found, ::testing::IsSupersetOf(
                         {"3 cabin::compiler::error", "cabin::build::error"}));
  EXPECT_EQ(JsonLines(build.out).back()["result"]["success"], false);
}

TEST_P(OutputTest, ADebuggerInTheRootFindsTheSource) {
  Build(project_);
  EXPECT_THAT(project_
                  .Run({"gdb", "-batch", "-ex", "list main",
                        "build/dev/packages/app/app"})
                  .out,
              HasSubstr("int idle;"));
}

TEST(BadInputTest, AnErrorShowsThePlaceAndTheDaemonLivesOn) {
  const ScratchProject project;
  project.WriteApp("main.c", "int main(void) {}", "\"defnes\\u001b\" = []");
  project.StartDaemon();
  const int pid = project.DaemonStatus()["pid"];
  const CommandResult build = project.Cabin({"build"});
  EXPECT_THAT(build, FailsWith("cabin::manifest::parse_error",
                               "cabin.toml:7:1\n  7 | \"defnes"));
  EXPECT_THAT(build.err, HasSubstr("did you mean `defines`?"));
  EXPECT_THAT(build.err, Not(HasSubstr("\033")));
  EXPECT_FALSE(project.Exists("build"));

  EXPECT_THAT(project.Cabin({"build", "--relase"}),
              IsUsageError("did you mean `--release`?"));
  EXPECT_THAT(project.Cabin({"biuld"}), IsUsageError("did you mean `build`?"));
  EXPECT_THAT(project.Cabin({"build", "-j0"}),
              IsUsageError("positive integer"));
  project.WriteApp("main.c", "int main(void) {}");
  project.Write("build", "in the way");
  EXPECT_THAT(project.Cabin({"build"}),
              FailsWith("cabin::io::error", "build/dev"));
  EXPECT_EQ(project.DaemonStatus()["pid"], pid);
}

TEST(BadInputTest, AWriteThatFailsLeavesNoPartOfAFile) {
  const ScratchProject project;
  project.WriteApp("main.c", "char big[4000000] = {1};\nint main(void) {}");
  Build(project);
  project.StopDaemon();
  project.Remove("build");
  // A limit on file size stands in for a full disk.
  EXPECT_THAT(project.Shell("ulimit -f 2000; cabin build --no-daemon"),
              FailsWith("cabin::build::error", "main.c"));
  EXPECT_EQ(project.Shell("find build/dev/packages -type f").out, "");
  EXPECT_EQ(Build(project).ran, Words());
}

TEST(BadInputTest, ACrashIsNamed) {
  const ScratchProject project;
  project.WriteApp("main.c",
                   "#include <signal.h>\nint main(void) { raise(SIGTERM); }");
  EXPECT_THAT(project.Cabin({"run"}),
              FailsWith("cabin::run::killed", "signal 15 (Terminated)"));
}

TEST(BadInputTest, ACommandInAPackageThatIsNoMemberSaysSo) {
  const ScratchProject project;
  project.WriteApp("src/main.c", "int main(void) {}",
                   "[workspace]\nmembers = ['member']");
  project.WritePackage("member", "member", "");
  project.WritePackage("outsider", "outsider", "");
  EXPECT_THAT(project.Cabin({"build"}, {.directory = "outsider"}).err,
              HasSubstr("outsider` is not a member"));
  for (const char* directory : {"member", "src", "."}) {
    EXPECT_EQ(project.Cabin({"build"}, {.directory = directory}).err, "");
  }
}

TEST(BadInputTest, CleanSparesARepository) {
  const ScratchProject project;
  project.WriteApp("main.c", "");
  project.Write(".git/HEAD", "");
  EXPECT_THAT(project.Cabin({"clean", "--build-dir", ".git"}),
              FailsWith("cabin::clean::refused", ".git"));
}

TEST(BadInputTest, ABuildDirectoryOfAnyNameIsNotPackaged) {
  const ScratchProject project;
  project.WriteApp("main.c", "int main(void) {}");
  Build(project, {"--build-dir", "out"});
  EXPECT_EQ(
      project.Shell("cabin package >/dev/null; tar tzf dist/*.tar.gz").out,
      "cabin.toml\nmain.c\n");
}

TEST(OddPathTest, AProjectInADirectoryWithAnyNameBuildsOnceAndRuns) {
  const ScratchProject project;
  for (const char* name : {"a b", "caf\xE9", "$x#y", "k=v,w", "it's"}) {
    SCOPED_TRACE(name);
    project.WritePackage(
        name, "app", "[target.app]\ntype = 'executable'\nsources = ['m.c']");
    project.Write(Path(name) / "m.c",
                  "#include \"m.h\"\nint main(void) { return M; }");
    project.Write(Path(name) / "m.h", "#define M 0");
    EXPECT_THAT(project.Cabin({"run"}, {.directory = name}), Succeeds());
    EXPECT_EQ(Build(project, {}, {.directory = name}), BuildWork());
    project.Write(Path(name) / "m.h", "#define M 3");
    EXPECT_EQ(project.Cabin({"run"}, {.directory = name}).code, 3);
  }
}

TEST(OddPathTest, ANeighbourWhoseNameStartsWithTheRootsKeepsItsPath) {
  const ScratchProject project;
  project.WritePackage("app", "app", R"(
[dependencies]
utils = { path = "../app-utils" }
[target.app]
type = "executable"
sources = ["main.c"]
deps = ["utils"])");
  project.Write("app/main.c",
                "int puts(const char*);\nextern char file[];\n"
                "int main(void) { puts(__FILE__); puts(file); }");
  project.WritePackage("app-utils", "utils",
                       "[target.utils]\ntype = 'library'\nsources = ['u.c']");
  project.Write("app-utils/u.c", "char file[] = __FILE__;");
  for (const char* compiler : {"gcc", "clang"}) {
    EXPECT_THAT(project.Cabin({"run", "--cc", compiler}, {.directory = "app"}),
                Prints(Cat("./main.c\n", project.root(), "/app-utils/u.c\n")));
  }
}

TEST(ExampleTest, TheGreeterRunsAndPassesItsTestWithBothCompilers) {
  const ScratchProject project;
  std::filesystem::copy(SourceDirectory() / "docs/examples/greeter",
                        project.root(),
                        std::filesystem::copy_options::recursive);
  for (const auto& [cc, cxx] :
       {std::pair("gcc", "g++"), std::pair("clang", "clang++")}) {
    const RunOptions options = {.directory = "app",
                                .environment = {{"CC", cc}, {"CXX", cxx}}};
    EXPECT_THAT(project.Cabin({"run"}, options), Prints("Hello, Cabin!\n"));
    EXPECT_THAT(project.Cabin({"test"}, options).out,
                HasSubstr("ok. 1 passed"));
  }
}

}  // namespace
}  // namespace cabin::test
