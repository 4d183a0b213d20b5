// Finds names in a large directory without going through them all, so that many
// patterns can share it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/path.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Below this many names, looking at each is as quick.
inline constexpr size_t kManyNames = 64;

// The names in `directory` that start with `head` and end with `tail`, and
// perhaps some that only do one of the two.
std::vector<std::string> NamesAround(View& view, const Path& directory,
                                     std::string_view head,
                                     std::string_view tail);

// The names of the directories in it, and of links to directories.
std::vector<std::string> SubdirectoryNames(View& view, const Path& directory);

}  // namespace cabin
