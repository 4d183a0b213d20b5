// The files that an assembler reads for `.include` and `.incbin`. No depfile
// lists them, so they are found from the text.
#pragma once

#include <string_view>
#include <vector>

#include "server/build/inputs/input_facts.h"

namespace cabin {

struct AssemblyDirective {
  bool is_binary = false;  // `.incbin` rather than `.include`.
  std::string_view file;   // Empty unless it is a plain string.

  bool operator==(const AssemblyDirective&) const = default;
};

// Those in comments and in all `.if` branches count too, which can only cause
// needless work. The names point into `text`.
std::vector<AssemblyDirective> ScanAssembly(std::string_view text);

// As LearnSourceFile, for an assembly source or one of its headers. If a
// directive's file cannot be found, the result may never be reused.
InputFacts LearnAssemblyFile(View& view, const Checkout& checkout,
                             const SearchPath& search_path, File file);

}  // namespace cabin
