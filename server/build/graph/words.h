// Building up the words of a command.
#pragma once

#include <string>
#include <vector>

namespace cabin {

inline void Extend(std::vector<std::string>& words,
                   const std::vector<std::string>& more) {
  words.insert(words.end(), more.begin(), more.end());
}

}  // namespace cabin
