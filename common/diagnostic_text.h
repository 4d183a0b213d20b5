#pragma once

#include <string>
#include <string_view>

#include "common/diagnostic.h"

namespace cabin {

enum class Coloring { kPlain, kColored };

// `text` between the escape sequence for `style`, such as "1;32", and a reset.
std::string Styled(std::string_view text, std::string_view style,
                   Coloring coloring);

// `text` with its control characters, but for line feeds and tabs, made
// visible.
std::string Printable(std::string_view text);

// Whole lines, for a terminal or a log.
std::string RenderDiagnostic(const Diagnostic& diagnostic, Coloring coloring);

}  // namespace cabin
