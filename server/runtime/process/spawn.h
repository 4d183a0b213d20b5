#pragma once

#include <sys/types.h>

#include "absl/status/statusor.h"
#include "common/unique_fd.h"
#include "server/runtime/process/process.h"

namespace cabin {

// A started process that leads its own group. The caller must reap it.
struct Child {
  pid_t pid = 0;
  UniqueFd out;
  UniqueFd err;  // Unset if merged into `out`.
  // The kernel kills whatever remains of the group when this is closed, as it
  // is if we die. Otherwise a stray compiler could overwrite the output of the
  // next daemon's.
  UniqueFd lifeline;
  UniqueFd lifeline_far_end;  // Set if the process may leave helpers.

  // If it may, closing `lifeline` then kills nothing.
  void SpareHelpers() const;
};

absl::StatusOr<Child> Spawn(const ProcessSpec& spec);

}  // namespace cabin
