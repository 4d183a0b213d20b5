#pragma once

#include <optional>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/packages/permissions/source/file_facts.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// The facts of `file`, which are kept with its digest, even across restarts.
// Nothing if it is too large to scan.
absl::StatusOr<std::optional<FileFacts>> FactsOf(View& view, const Path& file);

}  // namespace cabin
