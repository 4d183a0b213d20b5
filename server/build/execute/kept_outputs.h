// A client starts or installs programs after its build has let go of the work
// directory, when another command may replace them. So they get second names,
// which are hard links where possible. build.proto gives the client's part.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "common/unique_fd.h"
#include "server/build/inputs/checkout.h"
#include "server/runtime/request.h"

namespace cabin {

struct OutputToKeep {
  std::string output;
  std::string name;  // A relative path.
};

struct KeptOutputs {
  Path directory;  // Holds each output under its name.
  Path lease;
};

// Also removes what is kept in the work directory and no longer leased. The
// caller holds its claim.
absl::StatusOr<KeptOutputs> KeepOutputs(
    const Checkout& checkout, const std::vector<OutputToKeep>& outputs,
    mode_t umask);

// Waits until no client is starting the program, and holds off others for as
// long as the result lives.
absl::StatusOr<UniqueFd> LockForReplacing(const std::string& program,
                                          const Request& request);

}  // namespace cabin
