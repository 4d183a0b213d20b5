#include "common/lock_file.h"

#include <fcntl.h>
#include <sys/file.h>

#include <cerrno>

#include "common/diagnostic.h"

namespace cabin {

absl::StatusOr<UniqueFd> LockFile(const Path& path) {
  UniqueFd file(
      open(path.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600));
  if (!file) return FileError("lock", path.native(), errno);
  while (flock(file.get(), LOCK_EX) != 0) {
    if (errno != EINTR) return FileError("lock", path.native(), errno);
  }
  return file;
}

}  // namespace cabin
