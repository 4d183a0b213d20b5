// The files that a tool says it read.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/runtime/memo/view.h"

namespace cabin {

// The prerequisites of the first rule, as GCC and Clang write them. Nothing if
// there is no rule.
std::optional<std::vector<std::string>> ParseCompilerDepfile(
    std::string_view text);

// The same for a linker. Most do not escape names, so they are taken from the
// empty rules that follow, one to a line. None if the last is missing.
std::vector<std::string> ParseLinkerDepfile(std::string_view text);

// The regular file that a depfile means by `name`, which starts at `directory`.
// Clang writes a backslash in a name as a slash, and only some linkers escape.
std::optional<File> FindListedFile(View& view, File directory,
                                   std::string_view name);

}  // namespace cabin
