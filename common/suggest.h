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

}  // namespace cabin
