// Who really does a recipe's work, and where they look for files.
#pragma once

#include <string>
#include <vector>

#include "server/build/graph/action_graph.h"
#include "server/build/inputs/flag_effects.h"

namespace cabin {

struct ToolFacts {
  // Covers the driver, the programs behind it (compiler proper, assembler,
  // linker), their shared libraries, and what flags such as -march=native
  // expand to. The same in every checkout.
  Digest identity;
  // For headers or for libraries, whether they exist or not. Relative ones
  // start at the work directory.
  std::vector<std::string> search_directories;
  // Whether SOURCE_DATE_EPOCH, if set, fixes __DATE__ and __TIME__.
  bool honors_source_date = false;
  bool is_clang = false;
  // kInPlace if the driver would not say where it searches.
  Reuse reuse = Reuse::kAnywhere;
};

// Asks the tool, so the work directory must exist. Memoised.
absl::StatusOr<Shared<ToolFacts>> LearnTool(View& view,
                                            const Checkout& checkout,
                                            const Recipe& recipe,
                                            const FlagEffects& flags);

// Covers a program's name, its file and its shared libraries. Memoised.
absl::StatusOr<Digest> ProgramIdentity(View& view, const Checkout& checkout,
                                       const Path& program);

}  // namespace cabin
