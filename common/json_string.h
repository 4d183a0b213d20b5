#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "common/strings.h"
#include "nlohmann/json.hpp"

namespace cabin {

// For JSON that is too large to build as a tree. JSON cannot hold bytes that
// are not UTF-8, and strict readers would refuse the whole document for one of
// them, so they become U+FFFD.
inline void AppendJsonString(std::string& out, std::string_view text) {
  const bool plain = std::ranges::all_of(text, [](char c) {
    return c >= ' ' && c <= '~' && c != '"' && c != '\\';
  });
  if (plain) {
    Append(out, '"', text, '"');
  } else {
    out += nlohmann::json(text).dump(-1, ' ', /*ensure_ascii=*/false,
                                     nlohmann::json::error_handler_t::replace);
  }
}

}  // namespace cabin
