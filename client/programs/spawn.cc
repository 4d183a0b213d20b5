#include "client/programs/spawn.h"

#include <fcntl.h>
#include <spawn.h>

#include <csignal>

#include "client/programs/lease.h"
#include "common/diagnostic.h"
#include "common/exec_arguments.h"
#include "common/start_error.h"
#include "common/unique_fd.h"

namespace cabin {

Path OwnProgram() {
  std::error_code error;
  return std::filesystem::read_symlink("/proc/self/exe", error);
}

absl::StatusOr<pid_t> Spawn(const SpawnSpec& spec) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  const int count = static_cast<int>(spec.descriptors.size());
  // Copied out of the way first, so that no source is also a destination.
  std::vector<UniqueFd> copies;
  for (int fd = 0; fd < count; ++fd) {
    copies.emplace_back(fcntl(spec.descriptors[fd], F_DUPFD_CLOEXEC, count));
    posix_spawn_file_actions_adddup2(&actions, copies.back().get(), fd);
  }
  if (count > 0) posix_spawn_file_actions_addclosefrom_np(&actions, count);
  if (!spec.working_directory.empty()) {
    posix_spawn_file_actions_addchdir_np(&actions,
                                         spec.working_directory.c_str());
  }

  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGPIPE);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(
      &attributes,
      static_cast<short>(POSIX_SPAWN_SETSIGDEF |
                         (spec.new_session ? POSIX_SPAWN_SETSID : 0)));

  // Under its own name if possible, since it may look for files beside itself.
  std::vector<std::string> argv = spec.argv;
  const UniqueFd against_replacing = LockShared(spec.kept_program);
  if (std::error_code absent;
      !spec.kept_program.empty() &&
      !std::filesystem::equivalent(spec.kept_program, argv[0], absent)) {
    argv[0] = spec.kept_program;
  }
  const ExecArguments arguments(argv, spec.environment);
  pid_t pid = 0;
  const int error =
      posix_spawnp(&pid, arguments.argv()[0], &actions, &attributes,
                   arguments.argv(), arguments.envp());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) return StartError(argv[0], error);
  return pid;
}

}  // namespace cabin
