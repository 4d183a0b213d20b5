// Which compile an editor should take a file's flags from.
#pragma once

#include <optional>
#include <string>

#include "server/build/graph/action_graph.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct FileOwner {
  enum class Basis {
    kSource,    // The file is what it compiles.
    kIncluded,  // Its source includes the file, in some branch of an `#if`.
    kNearest,   // Neither, nor does any other.
  };

  Basis basis = Basis::kSource;
  ActionId compile{};
};

// Among those with the best basis, prefers a source in the file's language,
// then one with its stem, then the nearest in the tree, and then the first in
// the graph. `file` is absolute, and need not exist. Nothing if nothing is
// compiled.
std::optional<FileOwner> FindOwner(View& view, const ActionGraph& graph,
                                   const Path& file);

}  // namespace cabin
