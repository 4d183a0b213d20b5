#include "server/runtime/files/stamp.h"

#include <ctime>

namespace cabin {
namespace {

int64_t Nanoseconds(const timespec& time) {
  // Unsigned, since a file may be dated beyond what 64 bits can hold.
  return static_cast<int64_t>(static_cast<uint64_t>(time.tv_sec) *
                                  1'000'000'000U +
                              static_cast<uint64_t>(time.tv_nsec));
}

}  // namespace

Stamp Stamp::Of(const struct stat& status) {
  return {.device = status.st_dev,
          .inode = status.st_ino,
          .mode = status.st_mode,
          .size = status.st_size,
          .mtime = Nanoseconds(status.st_mtim),
          .ctime = Nanoseconds(status.st_ctim)};
}

int64_t FileClock() {
  timespec now{};
  clock_gettime(CLOCK_REALTIME_COARSE, &now);
  return Nanoseconds(now);
}

}  // namespace cabin
