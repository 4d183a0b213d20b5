#pragma once

#include "common/diagnostic.h"

namespace cabin {

// Copies the line that `diagnostic` points at into its excerpt, unless it has
// one already or the line cannot be read as text.
void AddExcerpt(Diagnostic& diagnostic);

}  // namespace cabin
