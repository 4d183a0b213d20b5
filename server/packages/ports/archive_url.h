// The URL in a port's recipe.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "server/packages/archive/extract.h"

namespace cabin {

// In lower case; empty if `url` has none.
std::string SchemeOf(std::string_view url);

// An http(s) URL as it is, or the absolute path that a file URL on this host
// names. Nothing for anything else.
std::optional<std::string> ArchiveLocation(std::string_view url);

// Zip if the path ends in ".zip", in any case.
ArchiveFormat ArchiveFormatOf(std::string_view url);

}  // namespace cabin
