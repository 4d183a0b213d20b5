// Building up the words of a command.
#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

namespace cabin {

inline void Extend(std::vector<std::string>& words,
                   const std::vector<std::string>& more) {
  words.insert(words.end(), more.begin(), more.end());
}

inline void AddOnce(std::vector<std::string>& words, std::string word) {
  if (std::ranges::count(words, word) == 0) words.push_back(std::move(word));
}

}  // namespace cabin
