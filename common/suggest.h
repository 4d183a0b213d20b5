#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cabin {

// "did you mean `x`?" for the candidate nearest to `typed`, or `otherwise` if
// none is near enough to be a slip.
std::string DidYouMean(std::string_view typed,
                       const std::vector<std::string>& candidates,
                       std::string_view otherwise = "");

// "the <plural> are a, b, c", after what DidYouMean has to say, if anything.
std::string ListChoices(std::string_view plural, std::string_view typed,
                        const std::vector<std::string>& choices);

// The keys of `map`, as candidates.
template <typename Map>
std::vector<std::string> KeysOf(const Map& map) {
  std::vector<std::string> keys;
  keys.reserve(map.size());
  for (const auto& [key, value] : map) keys.emplace_back(key);
  return keys;
}

}  // namespace cabin
