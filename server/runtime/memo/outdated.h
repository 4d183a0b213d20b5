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

// No other request reuses a value computed through `view`. This is for what a
// tool says that may have read anything.
inline void RecordAsForThisRequest(View& view) {
  const Setting setting = {.kind = Setting::Kind::kRequest};
  const auto trace = std::make_shared<Trace>();
  trace->settings.push_back({setting, setting.ValueIn(view.request())});
  view.Use(trace);
}

}  // namespace cabin
