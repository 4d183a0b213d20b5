// The terminal's escape sequences, as compilers and other tools write them.
#pragma once

#include <string>
#include <string_view>

namespace cabin {

// The length of the sequence, `ESC [ ...` or `ESC ] ...`, that starts `text`;
// 0 if there is none. Never looks past a further ESC but to end a sequence.
size_t EscapeSequenceLength(std::string_view text);

// `text` without the escape sequences that colour it and make links of it.
std::string WithoutEscapes(std::string_view text);

// As Printable, for a tool's messages. Sequences that only choose the colour or
// weight of letters stay, and their effect ends with the text. Other whole
// sequences go, and so does a carriage return at the end of a line.
std::string PrintableInColor(std::string_view text);

}  // namespace cabin
