#pragma once

#include <algorithm>
#include <type_traits>
#include <utility>
#include <vector>

namespace cabin {

// For short lists whose order matters.
template <typename T>
void AddOnce(std::vector<T>& items, std::type_identity_t<T> item) {
  if (std::ranges::find(items, item) == items.end()) {
    items.push_back(std::move(item));
  }
}

}  // namespace cabin
