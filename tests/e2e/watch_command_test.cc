#include <csignal>

#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using WatchCommandTest = WatcherTest;
CABIN_WITH_AND_WITHOUT_WATCHER(WatchCommandTest);

TEST_P(WatchCommandTest, RebuildsAfterEachChangeEvenFromAnError) {
  WriteValueApp(R"(#include "value.h")");
  const auto watch = project_.Start({"sh", "-c", "exec cabin watch -j1 2>&1"});
  watch->WaitFor("value.h: No such file");
  project_.Write("src/value.h", "#error not yet\n");
  watch->WaitFor("#error not yet");
  project_.Write("src/value.h", "#define VALUE 1\n");
  watch->WaitFor("Finished");

  project_.Write("cabin.toml", "[package");
  watch->WaitFor("cabin::manifest::parse_error");
  WriteValueApp("#warning mended", "defines = ['VALUE=2']");
  watch->WaitFor("#warning mended");
  watch->WaitFor("Finished");
  EXPECT_EQ(project_.Run({"build/dev/packages/app/app"}).out, "2");

  project_.StopDaemon();
  watch->WaitFor("the daemon was stopped");
  EXPECT_EQ(watch->Finish().code, 1);
}

// A compiler that runs `script` in src/ for its first compile, where `compile`
// is the real one.
Path MeddlingCompiler(const ScratchProject& project, std::string_view script) {
  project.outside.Write("first", "");
  return project.outside.WriteScript("cc", Cat(R"(
case " $* " in *" -c "*) rm "${0%/*}/first" 2>/dev/null;; *) false; esac ||
  exec gcc "$@"
compile() (cd "$OLDPWD"; gcc "$@")
cd ../../src
)",
                                               script));
}

TEST_P(WatchCommandTest, AHeaderThatIsMendedWhileItsCompileFailsIsNoticed) {
  WriteValueApp(R"(#include "value.h")");
  project_.Write("src/value.h", "#error not yet\n");
  const Path compiler = MeddlingCompiler(
      project_, R"(compile "$@"; echo '#define VALUE 7' > value.h; exit 1)");
  const auto watch = project_.StartCabin({"watch", "--cc", compiler});
  watch->WaitFor("Finished");
  EXPECT_EQ(project_.Run({"build/dev/packages/app/app"}).out, "7");
}

TEST_P(WatchCommandTest, AnEditThatOnlyTheCompilerSawIsBuiltOver) {
  WriteValueApp("#define VALUE 1");
  const Path compiler = MeddlingCompiler(project_, R"(
text=$(cat main.c)
echo "$text" | sed 's/VALUE 1/VALUE 9/' > main.c
compile "$@"
echo "$text" > main.c)");
  const auto watch = project_.StartCabin({"watch", "--cc", compiler});
  WaitUntil("the program is right", [&] {
    return project_.Run({"build/dev/packages/app/app"}).out == "1";
  });
}

TEST_P(WatchCommandTest, RestartsTheProgramAndEndsItWithTheWatch) {
  const auto write = [&](const char* word) {
    project_.WriteApp("main.c", Cat(R"(
#include <stdio.h>
#include <unistd.h>
int main(int argc, char** argv) {
  printf("pid %d )",
                                    word, R"( %s\n", getpid(), argv[1]);
  fflush(stdout);
  pause();
})"));
  };
  write("first");
  const auto watch = project_.StartCabin({"watch", "run", "argument"});
  watch->WaitFor("first argument\n");
  write("second");
  watch->WaitFor("second argument\n");
  watch->Signal(SIGTERM);
  const CommandResult result = watch->Finish();
  EXPECT_EQ(result.code, 128 + SIGTERM);
  for (const size_t at : {result.out.find("pid "), result.out.rfind("pid ")}) {
    const pid_t pid = std::stoi(result.out.substr(at + 4));
    WaitUntil("the program is gone", [&] { return !IsRunning(pid); });
  }
  EXPECT_FALSE(Contains(result.err, "cabin::run::killed")) << result;
}

TEST_P(WatchCommandTest, SaysHowTheProgramEnded) {
  project_.WriteApp("main.c", "int main(void) { return 3; }");
  const auto watch = project_.Start({"sh", "-c", "exec cabin watch run 2>&1"});
  watch->WaitFor("Exited with code 3\n    Watching for changes");
  project_.Write("main.c", "int raise(int); int main(void) { raise(9); }");
  watch->WaitFor("`app` was killed by signal 9");
  watch->WaitFor("Watching for changes");
  watch->Signal(SIGTERM);
  EXPECT_EQ(watch->Finish().code, 128 + SIGTERM);
}

}  // namespace
}  // namespace cabin::test
