#pragma once

#include "cabin/v1/ide.pb.h"
#include "server/build/plan/editor_plan.h"

namespace cabin {

v1::WorkspaceModel ModelOf(const EditorPlan& plan);

}  // namespace cabin
