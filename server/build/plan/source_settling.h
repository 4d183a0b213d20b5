#pragma once

#include "server/build/plan/build_setup.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Expands the patterns and conditions of the targets whose features are on, and
// gives them their steps. A fault is recorded on the target that has it.
void SettleTargets(View& view, BuildSetup& setup);

}  // namespace cabin
