#pragma once

#include <string>
#include <vector>

#include "server/build/inputs/checkout.h"
#include "server/build/inputs/reuse.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// What the flags that a user wrote make a tool read and write, beyond what its
// depfile will say.
struct FlagEffects {
  // The flags, with response files replaced by their contents.
  std::vector<std::string> words;
  // Covers every file that any flag names, whatever the flag means by it.
  Digest named_files;
  Reuse reuse = Reuse::kAnywhere;
  // Written beside an object, in place of its ".o".
  std::vector<std::string> side_extensions;
  // Written where a flag says.
  std::vector<File> side_files;
  // From -include and -imacros.
  std::vector<std::string> forced_headers;
  // From --embed-dir.
  std::vector<std::string> embed_directories;
  // From -L.
  std::vector<std::string> library_directories;
  // A name to search for, or a path.
  std::string linker = "ld";
  bool link_time_optimization = false;
};

FlagEffects AnalyzeFlags(View& view, const Checkout& checkout,
                         const std::vector<std::string>& flags);

}  // namespace cabin
