// Directories that depend on the caller.
#pragma once

#include <optional>
#include <string_view>

#include "common/path.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// `path`, counted from the caller's directory if it is relative.
Path FromWorkingDirectory(View& view, const Path& path);

// The absolute `path` without "." and "..". A link is followed only where ".."
// comes after it, since dropping both would name another place.
Path WithoutDots(View& view, const Path& path);

// Cabin's own directories for the user; nothing if no variable says where.
std::optional<Path> UserConfigDirectory(View& view);
std::optional<Path> UserCacheDirectory(View& view);

}  // namespace cabin
