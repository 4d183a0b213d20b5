#pragma once

#include <string>
#include <vector>

#include "server/build/graph/action_graph.h"
#include "server/build/inputs/checkout.h"
#include "server/build/inputs/flag_effects.h"
#include "server/build/inputs/search_path.h"

namespace cabin {

// The part of an action's key that all actions of one recipe share.
struct RecipeFacts {
  ActionKind kind = ActionKind::kCompile;
  SourceForm form = SourceForm::kCode;
  Digest command;
  Digest tools;
  Digest environment;
  FlagEffects flags;
  // Covers the three digests and the files that flags name.
  Digest all;

  Reuse reuse = Reuse::kAnywhere;
  bool date_is_pinned = false;
  // For a compile to add to its command; see debug_paths.h.
  std::vector<std::string> debug_path_flags;
  // Headers that a macro from the command line could name.
  std::vector<std::string> macro_headers;
  Shared<SearchPath> search_path;
};

// Covers every field that reaches the command line, paths as they are here.
Digest IdentityOf(const Recipe& recipe);

// Memoised. The work directory must exist.
absl::StatusOr<Shared<RecipeFacts>> LearnRecipe(View& view,
                                                const ActionGraph& graph,
                                                const Checkout& checkout,
                                                const Recipe& recipe);

}  // namespace cabin
