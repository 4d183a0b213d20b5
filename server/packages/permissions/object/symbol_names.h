#pragma once

#include <string_view>

#include "server/packages/permissions/system_names.h"

namespace cabin {

// The entry of the table that a linker's symbol stands for, or null. It may be
// fortified, versioned, mangled, or one of the C library's inner names.
const SystemName* FindSystemSymbol(std::string_view symbol);

}  // namespace cabin
