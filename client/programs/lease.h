#pragma once

#include <string>

#include "common/unique_fd.h"

namespace cabin {

// While it lives, the daemon keeps the outputs that a build's result names.
class Lease {
 public:
  // `file` is BuildResult.lease, which may be empty.
  explicit Lease(std::string file);
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;
  ~Lease();

 private:
  std::string file_;
  UniqueFd lock_;
};

// Holds nothing if `file` is not there.
UniqueFd LockShared(const std::string& file);

}  // namespace cabin
