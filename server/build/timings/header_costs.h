#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "server/build/cache/action_cache.h"
#include "server/build/timings/timeline.h"

namespace cabin {

struct HeaderCost {
  std::string path;
  uint64_t bytes = 0;
  uint32_t compiles = 0;  // That read it.
  // The time of those compiles, which an edit of it costs again.
  double rebuild_seconds = 0;
  // An estimate: each one's time is shared among its files by their sizes.
  double share_seconds = 0;
};

// Every header that a compiler read in `spans`. Restored actions took none of a
// compiler's time, and do not count.
std::vector<HeaderCost> HeaderCosts(const ActionGraph& graph,
                                    const std::vector<Span>& spans,
                                    ActionCache& cache, FileTable& files);

}  // namespace cabin
