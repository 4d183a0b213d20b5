// What the compiles that Ninja ran have read. It deletes their depfiles, and
// keeps a log of its own.
#pragma once

#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "server/runtime/memo/view.h"

namespace cabin {

using DependencyVisitor =
    absl::FunctionRef<void(std::string_view output, std::string_view input)>;

// Visits each input of each output that is still as Ninja made it. Warns
// instead if the program in Ninja's place has no `-t deps`. Paths are without
// dots, and relative ones start at `work_directory`. `view` depends on the log.
absl::Status VisitNinjaDependencies(View& view, const Path& work_directory,
                                    DependencyVisitor visit);

}  // namespace cabin
