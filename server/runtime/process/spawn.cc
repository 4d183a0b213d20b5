// Uses vfork directly. fork, and so uv_spawn, copies the daemon's page tables
// for every compile, and posix_spawn cannot give each child its own umask.
#include "server/runtime/process/spawn.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <csignal>
#include <shared_mutex>

#include "common/diagnostic.h"
#include "common/exec_arguments.h"
#include "common/start_error.h"
#include "common/strings.h"

namespace cabin {
namespace {

constexpr int kLifelineFd = 3;

// Held shared from vfork to exec, while a child has copies of our descriptors.
std::shared_mutex starting_processes;

struct Pipe {
  UniqueFd read;
  UniqueFd write;

  bool Open() {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) return false;
    read.Reset(ends[0]);
    write.Reset(ends[1]);
    return true;
  }
};

// All that the child needs, since it may not allocate.
struct Launch {
  char* const* argv;
  char* const* envp;
  const char* directory;
  mode_t umask;
  const ProcessLimits* limits;
  int descriptors[kLifelineFd + 1];
  volatile int error = 0;
};

void CloseFrom(int first) {
  if (close_range(first, ~0U, 0) == 0) return;
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  for (int fd = first; fd < static_cast<int>(limit.rlim_cur); ++fd) close(fd);
}

[[noreturn]] void BecomeProgram(Launch& launch) {
  struct sigaction by_default = {};
  for (int number = 1; number < SIGRTMIN; ++number) {
    sigaction(number, &by_default, nullptr);
  }
  setpgid(0, 0);
  umask(launch.umask);

  // Moved out of the way first, so that no source is also a destination.
  for (int& fd : launch.descriptors) fd = fcntl(fd, F_DUPFD, kLifelineFd + 1);
  for (int fd = 0; fd <= kLifelineFd; ++fd) dup2(launch.descriptors[fd], fd);
  CloseFrom(kLifelineFd + 1);
  fcntl(kLifelineFd, F_SETOWN, -getpid());
  fcntl(kLifelineFd, F_SETSIG, SIGKILL);
  fcntl(kLifelineFd, F_SETFL, O_ASYNC);
  launch.limits->Apply();

  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  if (chdir(launch.directory) == 0) {
    execve(launch.argv[0], launch.argv, launch.envp);
  }
  launch.error = errno;
  _exit(127);
}

[[gnu::noinline]] pid_t Start(Launch& launch) {
  // Our handlers must not run in the child, which shares our memory.
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  const pid_t pid = vfork();  // NOLINT(bugprone-unsafe-functions)
  if (pid == 0) BecomeProgram(launch);
  if (pid < 0) launch.error = errno;
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  return pid;
}

}  // namespace

absl::StatusOr<Child> Spawn(const ProcessSpec& spec) {
  const std::string& program = spec.argv.at(0);
  for (const std::string& word : spec.argv) {
    if (word.find('\0') == std::string::npos) continue;
    return InvalidInput(
        {.code = "cabin::build::error",
         .message = Cat("an argument for `", program, "` holds a NUL byte"),
         .help = "remove it from the flag, define or path that has it"});
  }
  const ExecArguments arguments(spec.argv, spec.environment);

  Pipe out;
  Pipe err;
  Pipe lifeline;
  const UniqueFd nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
  if (!nothing || !out.Open() || !lifeline.Open() ||
      (!spec.merge_output && !err.Open())) {
    return FileError("start", program, errno);
  }
  Launch launch{.argv = arguments.argv(),
                .envp = arguments.envp(),
                .directory = spec.working_directory.c_str(),
                .umask = spec.umask,
                .limits = &spec.limits,
                .descriptors = {nothing.get(), out.write.get(),
                                (spec.merge_output ? out : err).write.get(),
                                lifeline.read.get()}};
  std::shared_lock starting(starting_processes);
  const pid_t pid = Start(launch);
  starting.unlock();
  if (launch.error != 0) {
    if (pid > 0) waitpid(pid, nullptr, 0);
    return StartError(program, launch.error);
  }
  return Child{.pid = pid,
               .out = std::move(out.read),
               .err = std::move(err.read),
               .lifeline = std::move(lifeline.write),
               .lifeline_far_end = spec.may_leave_helpers
                                       ? std::move(lifeline.read)
                                       : UniqueFd()};
}

void Child::SpareHelpers() const {
  if (lifeline_far_end) fcntl(lifeline_far_end.get(), F_SETFL, 0);
}

void WaitForStartingProcesses() {
  const std::lock_guard none_starting(starting_processes);
}

}  // namespace cabin
