// The tool and flags for each step of one target. The recipe's package and
// target are left for the caller to name.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "server/build/graph/action_graph.h"
#include "server/build/plan/build_setup.h"
#include "server/build/plan/layout.h"

namespace cabin {

// What `node` defines for itself and for all that reach it.
std::vector<std::string> PublicDefines(const BuildSetup& setup,
                                       const TargetNode& node);

// For C or C++, the toolchain must have a compiler for `language`.
Recipe CompileRecipe(const BuildSetup& setup, TargetId target,
                     Language language, SourceForm form,
                     const std::shared_ptr<WordPool>& pool);

PrefixHeader PrefixHeaderOf(const BuildSetup& setup,
                            const SourceLayout& header);

Recipe ArchiveRecipe(const BuildSetup& setup);

// The toolchain must have a compiler for each language that is linked in.
// `shared_libraries` are the files among its inputs that `output` must find
// when it is loaded.
Recipe LinkRecipe(const BuildSetup& setup, TargetId target, const Path& output,
                  const std::vector<Path>& shared_libraries);

}  // namespace cabin
