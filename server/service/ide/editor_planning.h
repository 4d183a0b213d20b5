#pragma once

#include "cabin/v1/common.pb.h"
#include "server/build/plan/editor_plan.h"

namespace cabin {

// No profile's name starts with a dot.
inline constexpr std::string_view kCheckDirectoryPrefix = ".ide-";

// `configuration`, selecting every member if it selects nothing.
v1::Configuration WithEveryMember(v1::Configuration configuration);

// With the paths that builds use, and no checks.
absl::StatusOr<Shared<EditorPlan>> PlanForQuestions(
    View& view, const v1::Configuration& configuration);

// With checks, in a work directory that no build uses.
absl::StatusOr<Shared<EditorPlan>> PlanForChecks(
    View& view, const v1::Configuration& configuration);

}  // namespace cabin
