#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

namespace cabin {

using Path = std::filesystem::path;

// The part of `path` below `directory` ("" if they are equal), or nothing if it
// is not below. Compares text: links and ".." are not resolved.
std::optional<std::string_view> PathBelow(std::string_view path,
                                          std::string_view directory);

// `path` relative to `directory` if it is below it, and otherwise unchanged.
std::string_view ShortenedPath(std::string_view path,
                               std::string_view directory);

}  // namespace cabin
