#pragma once

#include <memory>

#include "server/runtime/memo/view.h"

namespace cabin {

// Makes the trace of `view` stale from the start: no value computed through it
// is reused, and whoever watches it starts again.
inline void RecordAsOutdated(View& view) {
  const auto outdated = std::make_shared<Trace>();
  outdated->verdict.stale = true;
  view.Use(outdated);
}

}  // namespace cabin
