#include "server/packages/archive/links.h"

#include <deque>
#include <system_error>

namespace cabin {

bool StaysInside(const Path& root, const Path& path) {
  constexpr int kMostLinks = 40;  // As in Linux.
  Path place;
  int links = 0;
  for (std::deque<Path> rest(path.begin(), path.end()); !rest.empty();) {
    const Path name = std::move(rest.front());
    rest.pop_front();
    if (name.empty() || name == ".") continue;
    if (name.is_absolute() || (name == ".." && place.empty())) return false;
    if (name == "..") {
      place = place.parent_path();
      continue;
    }
    std::error_code error;
    const Path target =
        std::filesystem::read_symlink(root / place / name, error);
    if (!error) {
      if (++links > kMostLinks) return false;
      rest.insert(rest.begin(), target.begin(), target.end());
    } else if (error == std::errc::filename_too_long) {
      return false;  // It may be a link that only the kernel can reach.
    } else {
      place /= name;
    }
  }
  return true;
}

}  // namespace cabin
