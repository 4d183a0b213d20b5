// What a package's compiled code needs, going by its undefined symbols.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "server/packages/permissions/evidence.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct CompiledObject {
  std::string_view object;
  std::string_view source;
};

// The first use of each symbol that none of `objects` defines. One that cannot
// be read is evidence of `ffi`. What is found in a file is kept with its
// digest.
std::vector<Evidence> ObjectEvidence(View& view,
                                     std::span<const CompiledObject> objects);

// A symbol does not show in which mode a file is opened. Drops from `symbols`
// those for which `source` has a call of the same kind, which does show it.
void DropSettledModes(std::span<const Evidence> source,
                      std::vector<Evidence>& symbols);

}  // namespace cabin
