#pragma once

#include <string>
#include <vector>

namespace cabin {

// `flags` without -Werror and its kin, for code whose warnings are not the
// user's to fix.
std::vector<std::string> WithoutFatalWarnings(
    const std::vector<std::string>& flags);

}  // namespace cabin
