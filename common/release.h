#pragma once

#include <string_view>

namespace cabin {

// This release of Cabin, as SemVer.
std::string_view ReleaseVersion();

}  // namespace cabin
