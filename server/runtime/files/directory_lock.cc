#include "server/runtime/files/directory_lock.h"

#include <fcntl.h>
#include <sys/file.h>

#include <cerrno>

#include "common/diagnostic.h"

namespace cabin {

absl::StatusOr<UniqueFd> LockDirectory(const Path& directory,
                                       const Cancellation& cancellation) {
  UniqueFd lock(open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!lock) return FileError("lock", directory.native(), errno);
  return LockOpenFile(std::move(lock), cancellation);
}

absl::StatusOr<UniqueFd> LockOpenFile(UniqueFd file,
                                      const Cancellation& cancellation) {
  constexpr std::chrono::milliseconds kRetryDelay(5);
  while (flock(file.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    CABIN_RETURN_IF_ERROR(cancellation.Sleep(kRetryDelay));
  }
  return file;
}

}  // namespace cabin
