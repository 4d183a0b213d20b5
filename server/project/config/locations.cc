#include "server/project/config/locations.h"

#include <algorithm>

#include "common/daemon_paths.h"

namespace cabin {
namespace {

std::optional<Path> UserDirectory(View& view, std::string_view own_variable,
                                  std::string_view xdg_variable,
                                  std::string_view below_home) {
  if (const auto own = view.NonEmptyVariable(own_variable)) {
    return FromWorkingDirectory(view, *own);
  }
  if (const auto xdg = view.NonEmptyVariable(xdg_variable);
      xdg && xdg->starts_with('/')) {
    return Path(*xdg) / "cabin";
  }
  if (const auto home = view.NonEmptyVariable("HOME")) {
    return FromWorkingDirectory(view, *home) / below_home / "cabin";
  }
  return std::nullopt;
}

}  // namespace

Path FromWorkingDirectory(View& view, const Path& path) {
  return path.is_absolute() ? path : view.WorkingDirectory() / path;
}

Path WithoutDots(View& view, const Path& path) {
  Path result;
  for (const Path& part : path) {
    if (part == "..") {
      result = view.RealPath(result).value_or(result).parent_path();
    } else if (!part.empty() && part != ".") {
      result /= part;
    }
  }
  return result;
}

std::optional<Path> UserConfigDirectory(View& view) {
  return UserDirectory(view, "CABIN_CONFIG_HOME", "XDG_CONFIG_HOME", ".config");
}

std::optional<Path> UserCacheDirectory(View& view) {
  std::optional<Path> usual =
      UserDirectory(view, "CABIN_CACHE_HOME", "XDG_CACHE_HOME", ".cache");
  if (!usual || view.NonEmptyVariable("CABIN_CACHE_HOME") ||
      CanWriteDirectory(*usual)) {
    return usual;
  }
  // An image may come with its sources fetched, for any user to read.
  const bool has_sources = std::ranges::any_of(
      view.List(*usual),
      [](const std::string& name) { return name != "daemon"; });
  if (has_sources) return usual;
  return SpareCacheDirectory(view.NonEmptyVariable("TMPDIR")).value_or(*usual);
}

}  // namespace cabin
