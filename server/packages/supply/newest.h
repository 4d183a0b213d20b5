#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "server/packages/index/index_choice.h"
#include "server/project/workspace/selection.h"

namespace cabin {

// The requirement that `cabin add` writes for the registry package `name`.
//
// Without `typed`, a caret on the newest release that is not yanked. With it,
// that text, after checking it against the index if one can be read.
absl::StatusOr<std::string> RequirementToAdd(
    View& view, const Selection& selection, const SourceOverrides& sources,
    const std::string& name, const std::optional<std::string>& typed);

}  // namespace cabin
