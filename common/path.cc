#include "common/path.h"

namespace cabin {

std::optional<std::string_view> PathBelow(std::string_view path,
                                          std::string_view directory) {
  if (directory.empty()) return std::nullopt;
  while (directory.ends_with('/')) directory.remove_suffix(1);
  if (!path.starts_with(directory)) return std::nullopt;
  path.remove_prefix(directory.size());
  if (!path.empty() && !path.starts_with('/')) return std::nullopt;
  while (path.starts_with('/')) path.remove_prefix(1);
  return path;
}

std::string_view ShortenedPath(std::string_view path,
                               std::string_view directory) {
  const std::optional<std::string_view> below = PathBelow(path, directory);
  return below && !below->empty() ? *below : path;
}

}  // namespace cabin
