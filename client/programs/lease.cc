#include "client/programs/lease.h"

#include <fcntl.h>
#include <sys/file.h>

#include <cerrno>
#include <utility>

namespace cabin {

Lease::Lease(std::string file)
    : file_(std::move(file)), lock_(LockShared(file_)) {}

Lease::~Lease() {
  if (lock_) unlink(file_.c_str());
}

UniqueFd LockShared(const std::string& file) {
  UniqueFd lock(open(file.c_str(), O_RDONLY | O_CLOEXEC));
  while (lock && flock(lock.get(), LOCK_SH) != 0 && errno == EINTR) {
  }
  return lock;
}

}  // namespace cabin
