// Tells headers by the endings of their names, in any case.
#pragma once

#include "common/path.h"

namespace cabin {

// A header, or a part of one such as "vector.tcc".
bool IsHeaderName(const Path& file);

// One that only C++ can include. A ".h" may be for either language.
bool IsCxxHeaderName(const Path& file);

}  // namespace cabin
