#pragma once

#include <string_view>

namespace cabin {

// Where a package's objects go. Its programs are beside that directory, so none
// can have this name.
inline constexpr std::string_view kObjectDirectory = "obj";

}  // namespace cabin
