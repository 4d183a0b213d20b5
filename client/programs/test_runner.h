#pragma once

#include "absl/status/status.h"
#include "cabin/v1/build.pb.h"
#include "client/output/terminal.h"

namespace cabin {

// Runs the launches of a successful build one at a time, passing on what they
// print, and sums them up. Fails if any of them did.
absl::Status RunTests(const v1::BuildResult& build,
                      const Environment& environment, Terminal& terminal);

}  // namespace cabin
