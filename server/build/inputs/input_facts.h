// What one input file contributes to an action's key: its bytes, and where each
// name that it asks for is found today. Only the list of inputs is ever stored.
// The rest is worked out again, so a header that starts to shadow another, or
// that `__has_include` starts to find, changes the key.
#pragma once

#include <string>
#include <vector>

#include "server/build/inputs/recipe_facts.h"

namespace cabin {

struct InputFacts {
  File file = nullptr;
  Digest content;
  Digest lookups;
  bool uses_date = false;
  bool computes_names = false;
  Reuse reuse = Reuse::kAnywhere;
};

// For a source or header.
InputFacts LearnSourceFile(View& view, const Checkout& checkout,
                           const SearchPath& search_path, File file);

// For a file that an archive, a link or a step is given by its path.
InputFacts LearnGivenFile(View& view, const Checkout& checkout, File file);

// For a library, start-up object or script that a linker found.
InputFacts LearnLinkerFile(View& view, const Checkout& checkout,
                           const SearchPath& search_path, File file);

// Where the headers read before the source are found.
Digest LookUpImplicitHeaders(View& view, const Checkout& checkout,
                             const RecipeFacts& recipe);

// For a compile in which a macro names a header. Which name it gave is unknown,
// so this looks up all it could have been: every ending of the path of each of
// `inputs`, and every macro value that looks like a header.
Digest LookUpComputedNames(View& view, const Checkout& checkout,
                           const RecipeFacts& recipe,
                           const std::vector<InputFacts>& inputs);

// Records in `view` all that `source` may include, for when a compile has
// failed and left no list.
void RecordReachableHeaders(View& view, const SearchPath& search_path,
                            File source);

}  // namespace cabin
