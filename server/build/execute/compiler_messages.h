#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/diagnostic.h"
#include "common/path.h"

namespace cabin {

// `text` without the escape sequences that colour it and make links of it.
std::string WithoutEscapes(std::string_view text);

// The `file:line[:column]: severity: text` lines of GCC's or Clang's uncoloured
// output. Relative files start at `directory`. The code is the warning option
// if one is named, and otherwise `cabin::compiler::<severity>`.
std::vector<Diagnostic> ParseCompilerMessages(std::string_view text,
                                              const Path& directory);

}  // namespace cabin
