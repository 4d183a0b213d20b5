#include "server/service/daemon/inheritance.h"

#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <cstring>

#include "common/unique_fd.h"

namespace cabin {
namespace {

constexpr rlim_t kWantedDescriptors = 8192;
constexpr rlim_t kStackBytes = rlim_t{8} << 20;

void SetSoftLimit(int kind, rlim_t wanted) {
  rlimit limit{};
  if (getrlimit(kind, &limit) != 0) return;
  limit.rlim_cur = std::min(limit.rlim_max, wanted);
  setrlimit(kind, &limit);
}

// By default, threads get as much stack as the starter's limit.
void SetThreadStackSize() {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackBytes);
  pthread_setattr_default_np(&attributes);
  pthread_attr_destroy(&attributes);
}

}  // namespace

void ResetProcess(int first_descriptor) {
  clearenv();
  closefrom(first_descriptor);
  // No file of ours may take the place of a closed standard stream.
  while (UniqueFd filler = UniqueFd(open("/dev/null", O_RDWR))) {
    if (filler.get() > STDERR_FILENO) break;
    filler.Release();
  }
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  // A sanitizer's handlers stay.
  for (int number = 1; number < NSIG; ++number) {
    struct sigaction action = {};
    if (sigaction(number, nullptr, &action) == 0 &&
        action.sa_handler == SIG_IGN)
      std::signal(number, SIG_DFL);
  }
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // Every file is created with an explicit mode, from its request's umask.
  umask(0);
  SetSoftLimit(RLIMIT_NOFILE, kWantedDescriptors);
  SetThreadStackSize();
}

void ResetLimits() {
  for (const int kind :
       {RLIMIT_AS, RLIMIT_CPU, RLIMIT_DATA, RLIMIT_FSIZE, RLIMIT_NPROC}) {
    SetSoftLimit(kind, RLIM_INFINITY);
  }
  SetSoftLimit(RLIMIT_STACK, kStackBytes);
  // The kernel leaves out those that the container may not use.
  cpu_set_t all;
  std::memset(&all, 0xFF, sizeof(all));
  sched_setaffinity(0, sizeof(all), &all);
  const sched_param ordinary{};
  sched_setscheduler(0, SCHED_OTHER, &ordinary);
  constexpr int kIoPriorityOfProcess = 1;
  syscall(SYS_ioprio_set, kIoPriorityOfProcess, 0, 0);
}

}  // namespace cabin
