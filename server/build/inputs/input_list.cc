#include "server/build/inputs/input_list.h"

#include <algorithm>

#include "common/strings.h"

namespace cabin {
namespace {

constexpr std::string_view kSeparator("\0", 1);

}  // namespace

InputList InputList::Of(std::vector<std::string> portable_paths) {
  std::ranges::sort(portable_paths);
  portable_paths.erase(
      std::unique(portable_paths.begin(), portable_paths.end()),
      portable_paths.end());
  return InputList(Join(portable_paths, kSeparator));
}

std::vector<std::string_view> InputList::paths() const {
  return SplitWords(encoded_, kSeparator);
}

}  // namespace cabin
