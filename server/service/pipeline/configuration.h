// From the API's messages to the layers' own option types.
#pragma once

#include "cabin/v1/common.pb.h"
#include "server/packages/index/index_choice.h"
#include "server/project/config/settings.h"
#include "server/project/project.h"

namespace cabin {

Selection SelectionOf(const v1::Selection& selection);

SourceOverrides SourceOverridesOf(const v1::SourceSelection& sources);

// With dev-dependencies inactive, and for local packages alone.
ProjectOptions ProjectOptionsOf(const v1::Configuration& configuration);
// The same, with registry packages and ports.
ProjectOptions SuppliedOptionsOf(const v1::Configuration& configuration,
                                 SupplyEffort effort);

ToolOverrides ToolOverridesOf(const v1::ToolSelection& tools);

}  // namespace cabin
