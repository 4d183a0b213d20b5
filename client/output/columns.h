#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cabin {

using Rows = std::vector<std::vector<std::string>>;

// One line for each row, with its items lined up and made printable.
std::string Columns(const Rows& rows, std::string_view indent = "");

}  // namespace cabin
