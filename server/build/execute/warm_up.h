#pragma once

#include "absl/functional/function_ref.h"
#include "server/build/execute/ledger.h"

namespace cabin {

// Runs `work`. Before a directory's first build in this daemon, also learns
// what Execute will need of the tools and files, since much of that is waiting.
absl::Status WarmUpDuring(const View& view, const BuildPlan& plan,
                          Ledger& ledger,
                          absl::FunctionRef<absl::Status()> work);

}  // namespace cabin
