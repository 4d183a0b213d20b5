#pragma once

#include "cabin/v1/common.pb.h"
#include "server/service/call.h"

namespace cabin {

// Gives the request the `env-vars` of the cell that it names, if any, so that
// a cell builds the same for every client. A cell that cannot be found is left
// for the answer to report. A call that outlives edits of the manifest repeats
// this.
absl::Status TakeOnCellVariables(Call& call,
                                 const v1::Configuration& configuration);

}  // namespace cabin
