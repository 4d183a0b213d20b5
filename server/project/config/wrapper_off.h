#pragma once

#include <string>
#include <string_view>

#include "common/strings.h"

namespace cabin {

// Whether a compiler wrapper's name is one of the words for having none.
inline bool IsWrapperOff(std::string_view setting) {
  const std::string word = Lowercase(setting);
  return word == "none" || word == "off" || word == "disabled";
}

}  // namespace cabin
