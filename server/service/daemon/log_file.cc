#include "server/service/daemon/log_file.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <cstdio>

#include "common/diagnostic.h"
#include "common/ownership.h"
#include "common/strings.h"
#include "common/unique_fd.h"

namespace cabin {

absl::Status RedirectOutputTo(const Path& path) {
  const UniqueFd log(
      open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600));
  if (!log) return FileError("write", path.native(), errno);
  InheritOwner(path);
  const UniqueFd nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
  dup2(nothing.get(), STDIN_FILENO);
  dup2(log.get(), STDOUT_FILENO);
  dup2(log.get(), STDERR_FILENO);
  return absl::OkStatus();
}

void RotateLog(const Path& path) {
  constexpr off_t kLargest = off_t{4} << 20;
  struct stat ours;
  if (fstat(STDERR_FILENO, &ours) != 0 ||
      (ours.st_size < kLargest && ours.st_nlink > 0)) {
    return;
  }
  // Another daemon with the same state directory may have moved it already.
  if (struct stat named;
      stat(path.c_str(), &named) == 0 && named.st_ino == ours.st_ino) {
    std::rename(path.c_str(), Cat(path, ".1").c_str());
  }
  RedirectOutputTo(path).IgnoreError();
}

}  // namespace cabin
