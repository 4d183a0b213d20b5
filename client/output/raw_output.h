// Terminal makes every control character visible, so that no command has to
// know which of its text a stranger wrote. These are the ways around that.
#pragma once

#include <string_view>

#include "client/output/terminal.h"

namespace cabin {

void WriteAll(int fd, std::string_view bytes);

// Only for what the user's own programs print.
void PassOn(Terminal& terminal, int fd, std::string_view bytes);

// Keeps colours, and no other control sequence.
void ShowInColor(Terminal& terminal, int fd, std::string_view text);

}  // namespace cabin
