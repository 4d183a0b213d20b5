#pragma once

#include "server/build/graph/action_graph.h"
#include "server/build/plan/build_setup.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Warns of a [profile.NAME] in use that has flags for one language alone, when
// neither a member nor anything else in `graph` is written in it.
void WarnOfIdleProfileFlags(View& view, const BuildSetup& setup,
                            const ActionGraph& graph);

}  // namespace cabin
