#pragma once

#include <sys/stat.h>

#include <cstdint>

namespace cabin {

// What `stat` says about a directory entry. Every write moves `ctime`, and no
// user can put it back.
struct Stamp {
  uint64_t device = 0;
  uint64_t inode = 0;
  uint64_t mode = 0;  // 0 if absent.
  int64_t size = 0;
  int64_t mtime = 0;  // In nanoseconds, as is `ctime`.
  int64_t ctime = 0;

  static Stamp Of(const struct stat& status);

  bool IsSameInode(const Stamp& other) const {
    return device == other.device && inode == other.inode &&
           (mode & S_IFMT) == (other.mode & S_IFMT);
  }
  bool operator==(const Stamp&) const = default;
};

// The clock that the kernel stamps files with. It advances in ticks, so two
// writes in one tick can leave the same stamp.
int64_t FileClock();

}  // namespace cabin
