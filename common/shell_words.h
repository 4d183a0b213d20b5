// POSIX shell quoting, without any expansion.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cabin {

// Splits at unquoted white space; `#` is an ordinary character. Nothing if a
// quote is left open or the text ends in a backslash.
std::optional<std::vector<std::string>> SplitShellWords(std::string_view text);

// `word` as one shell word, quoted only if it needs to be.
std::string ShellQuote(std::string_view word);

std::string ShellJoin(const std::vector<std::string>& words);

}  // namespace cabin
