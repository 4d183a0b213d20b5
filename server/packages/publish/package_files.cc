#include "server/packages/publish/package_files.h"

#include <algorithm>

#include "common/strings.h"
#include "server/project/config/work_directory.h"
#include "server/project/text/decode.h"

namespace cabin {
namespace {

constexpr std::string_view kLeftOutDirectories[] = {
    ".git", ".hg", ".svn", ".cabin", "build", "dist", "node_modules"};
// In a linked worktree or a submodule, .git is a file.
constexpr std::string_view kLeftOutFiles[] = {
    ".git", ".DS_Store", "compile_commands.json", "build.ninja", "cabin.lock"};

absl::Status Refuse(std::string message, std::string help) {
  return InvalidInput({.code = "cabin::package::error",
                       .message = std::move(message),
                       .help = std::move(help)});
}

bool IsLeftOut(std::string_view name, FileKind kind) {
  return kind == FileKind::kDirectory
             ? std::ranges::count(kLeftOutDirectories, name) > 0
             : std::ranges::count(kLeftOutFiles, name) > 0;
}

absl::Status CheckEntry(View& view, const Path& path) {
  if (view.RealPath(path) != path) {
    return Refuse(Cat("refusing to package symlink `", path, '`'),
                  "replace it with a copy, or remove it");
  }
  if (view.Kind(path) == FileKind::kOther) {
    return Refuse(Cat("cannot package `", path,
                      "`: only regular files and directories are allowed"),
                  "move it out of the package");
  }
  if (!DecodeText(path, path.filename().native()).ok()) {
    return Refuse(Cat("the name of `", path, "` is not valid UTF-8"),
                  "rename it");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<std::string>> ListPackageFiles(
    View& view, const Path& root, const std::optional<Path>& excluded) {
  std::vector<std::string> files;
  std::vector<Path> pending = {root};
  while (!pending.empty()) {
    const Path directory = std::move(pending.back());
    pending.pop_back();
    const Shared<Listing> listing =
        view.ListingOf(view.Find(directory.native()));
    if (listing == nullptr)
      return FileError("list", directory.native(), EACCES);
    if (std::ranges::binary_search(listing->names(), kWorkDirectoryLock))
      continue;
    for (const std::string& name : listing->names()) {
      const Path path = directory / name;
      const FileKind kind = view.Kind(path);
      if (IsLeftOut(name, kind) || path == excluded) continue;
      CABIN_RETURN_IF_ERROR(CheckEntry(view, path));
      if (kind == FileKind::kDirectory) {
        pending.push_back(path);
      } else {
        files.emplace_back(ShortenedPath(path.native(), root.native()));
      }
    }
  }
  std::ranges::sort(files);
  return files;
}

}  // namespace cabin
