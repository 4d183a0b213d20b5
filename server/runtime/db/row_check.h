// SQLite finds damage to its own structure, but not to the bytes of a value. So
// a row that is believed without other proof ends one column with a check.
#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

namespace cabin {

using OtherColumns = std::initializer_list<std::string_view>;

// `value`, followed by a check of itself and `others`.
std::string WithRowCheck(std::string_view value, OtherColumns others);

// The value in `column`, unless it or one of `others` has changed.
std::optional<std::string_view> CheckedValue(std::string_view column,
                                             OtherColumns others);

}  // namespace cabin
