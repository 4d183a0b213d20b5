#pragma once

#include "absl/status/statusor.h"
#include "common/path.h"
#include "common/unique_fd.h"
#include "server/runtime/request.h"

namespace cabin {

// The right to change a file registry.
//
// Our writers take turns through a lock that ends with their process. Other
// implementations know only .cabin-registry.lock, so that file is held as well.
// One that is found is stale if it is ours, or older than any publish could be.
class RegistryLock {
 public:
  // Creates `directory` if needed.
  static absl::StatusOr<RegistryLock> Acquire(const Path& directory,
                                              const Request& request);
  RegistryLock(RegistryLock&&) = default;
  ~RegistryLock();

 private:
  RegistryLock(UniqueFd turn, Path file)
      : turn_(std::move(turn)), file_(std::move(file)) {}

  UniqueFd turn_;
  Path file_;
};

}  // namespace cabin
