#pragma once

#include "client/syntax/syntax.h"

namespace cabin {

// Gives `--env` and CABIN_ENV to the subcommands of `cabin` that can work in an
// environment, which must be defined already. Such a command knows nothing of
// cells: it runs once for each, in a session whose requests name that cell.
void AddCellOptions(Command& cabin);

}  // namespace cabin
