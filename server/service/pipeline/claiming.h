#pragma once

#include "absl/status/statusor.h"
#include "server/build/execute/directory_claims.h"
#include "server/service/call.h"

namespace cabin {

// Takes a work directory for this call, telling the client if it has to wait.
absl::StatusOr<DirectoryClaims::Claim> ClaimDirectory(Call& call,
                                                      const Path& directory);

}  // namespace cabin
