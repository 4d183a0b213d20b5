// From the API's messages to the layers' own option types.
#pragma once

#include "cabin/v1/common.pb.h"
#include "server/project/config/settings.h"
#include "server/project/project.h"

namespace cabin {

Selection SelectionOf(const v1::Selection& selection);

// With dev-dependencies inactive.
ProjectOptions ProjectOptionsOf(const v1::Configuration& configuration);

ToolOverrides ToolOverridesOf(const v1::ToolSelection& tools);

}  // namespace cabin
