#include "server/runtime/allowed_roots.h"

#include <algorithm>
#include <filesystem>

#include "common/diagnostic.h"
#include "common/strings.h"

namespace cabin {
namespace {

// More than the kernel follows, so a path that needs more leads nowhere.
constexpr int kMostLinks = 64;

void Follow(const Path& path, Path& reached, int& links_left) {
  for (const Path& part : path) {
    if (part.empty() || part == ".") continue;
    if (part == "..") {
      reached = reached.parent_path();
      continue;
    }
    reached /= part;
    std::error_code not_a_link;
    const Path target = std::filesystem::read_symlink(reached, not_a_link);
    if (not_a_link || links_left-- <= 0) continue;
    reached = reached.parent_path();
    Follow(target, reached, links_left);
  }
}

}  // namespace

Path WhereItLeads(const Path& path) {
  Path reached;
  int links_left = kMostLinks;
  Follow(path, reached, links_left);
  return reached;
}

absl::Status CheckAllowed(const Request& request, const Path& path) {
  if (request.allowed_roots.empty()) return absl::OkStatus();
  const Path real = WhereItLeads(request.working_directory / path);
  if (std::ranges::any_of(request.allowed_roots, [&](const Path& root) {
        return PathBelow(real.native(), root.native()).has_value();
      })) {
    return absl::OkStatus();
  }
  return ToStatus(
      absl::StatusCode::kPermissionDenied,
      {.code = "cabin::daemon::outside_roots",
       .message =
           Cat('`', path,
               real == path ? "` is" : Cat("` leads to `", real, "`, which is"),
               " outside the directories that this daemon serves"),
       .help = Cat("use a place under ", Join(request.allowed_roots, " or "),
                   ", or have it added to `allowed-roots` in the daemon's "
                   "config file")});
}

absl::Status CheckAllowed(View& view, const Path& path) {
  if (view.request().allowed_roots.empty()) return absl::OkStatus();
  // Makes the value depend on the links on the way.
  for (Path part = path; !view.RealPath(part) && part.has_relative_path();) {
    part = part.parent_path();
  }
  return CheckAllowed(view.request(), path);
}

}  // namespace cabin
