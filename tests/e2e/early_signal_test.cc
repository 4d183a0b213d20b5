// A signal that comes when a program has begun, before `cabin` knows its pid.
#include <csignal>

#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

constexpr char kSignalAfterSpawn[] = R"(
#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>
typedef int Spawn(pid_t*, void*, void*, void*, void*, void*);
int posix_spawnp(pid_t* pid, void* a, void* b, void* c, void* d, void* e) {
  int error = ((Spawn*)dlsym(RTLD_NEXT, "posix_spawnp"))(pid, a, b, c, d, e);
  FILE* file = fopen(PID_FILE, "w");
  fprintf(file, "%d", error == 0 ? *pid : 0);
  fclose(file);
  kill(getpid(), SIGTERM);
  return error;
})";

class EarlySignalTest : public ::testing::Test {
 protected:
  EarlySignalTest() {
    project_.WriteApp("main.c", "int pause(void); int main(void) { pause(); }",
                      "[target.check]\ntype = 'test'\nsources = ['main.c']\n");
    project_.outside.Write("fault.c", kSignalAfterSpawn);
    Successful(project_.Shell(
        R"(cc -shared -fPIC -DPID_FILE="\"$PWD/pid\"" -o fault.so fault.c)",
        {project_.outside.root()}));
    project_.StartDaemon();
  }

  CommandResult Signalled(const Words& arguments) const {
    CommandResult result = project_.Cabin(
        arguments, {.environment = {
                        {"LD_PRELOAD", project_.outside.root() / "fault.so"}}});
    const pid_t pid = ParseInteger<pid_t>(project_.outside.Read("pid")).value();
    WaitUntil("the program is gone", [&] { return !IsRunning(pid); });
    return result;
  }

  ScratchProject project_;
};

TEST_F(EarlySignalTest, ReachesTheProgramThatIsRun) {
  EXPECT_THAT(Signalled({"run"}), FailsWith("cabin::run::killed", "signal 15"));
}

TEST_F(EarlySignalTest, EndsAWatchAndItsProgram) {
  EXPECT_EQ(Signalled({"watch", "run"}).code, 128 + SIGTERM);
}

TEST_F(EarlySignalTest, EndsATestInASessionOfItsOwn) {
  EXPECT_EQ(Signalled({"test", "--timeout", "1000"}).code, 128 + SIGTERM);
}

TEST_F(EarlySignalTest, IsNotLostIfTheProgramCannotStart) {
  EXPECT_EQ(Signalled({"stamp", "done", "--", "./absent"}).code, 128 + SIGTERM);
}

}  // namespace
}  // namespace cabin::test
