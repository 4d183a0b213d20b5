#include "server/packages/publish/package_files.h"

#include <algorithm>
#include <utility>

#include "common/strings.h"
#include "server/packages/archive/extract.h"
#include "server/packages/git/unignored_files.h"
#include "server/project/config/work_directory.h"
#include "server/project/manifest/parse.h"
#include "server/project/text/decode.h"

namespace cabin {
namespace {

constexpr std::string_view kVersionControl[] = {".git", ".hg", ".svn"};
constexpr std::string_view kLitterDirectories[] = {".cabin", "node_modules"};
constexpr std::string_view kLitterFiles[] = {
    ".DS_Store", "compile_commands.json", "build.ninja", "cabin.lock"};

absl::Status Refuse(std::string message, std::string help) {
  return InvalidInput({.code = "cabin::package::error",
                       .message = std::move(message),
                       .help = std::move(help)});
}

bool IsOutputOrLitter(View& view, const Path& path) {
  const std::string name = path.filename();
  if (view.Kind(path) != FileKind::kDirectory) {
    return std::ranges::count(kLitterFiles, name) > 0;
  }
  return std::ranges::count(kLitterDirectories, name) > 0 ||
         view.Kind(path / kWorkDirectoryLock) != FileKind::kAbsent ||
         ((name == "build" || name == "dist") &&
          ManifestIn(view, path.parent_path()));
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

class PackageWalk {
 public:
  PackageWalk(View& view, const Path& root, const std::optional<Path>& excluded)
      : view_(view), root_(root), excluded_(excluded) {}

  absl::StatusOr<std::vector<std::string>> Run() && {
    CABIN_RETURN_IF_ERROR(Add(root_, std::nullopt, 1));
    if (!left_out_.empty()) {
      view_.Report(
          {.severity = Severity::kNote,
           .message = Cat("left out of the archive: ", Join(left_out_, ", "))});
    }
    WarnOfUntracked();
    std::ranges::sort(files_);
    return std::move(files_);
  }

 private:
  using Unignored = std::optional<UnignoredPaths>;

  // They are how a secret gets into a release, which can never be replaced.
  void WarnOfUntracked() {
    constexpr size_t kMostNamed = 20;
    if (untracked_.empty()) return;
    const size_t count = untracked_.size();
    std::ranges::sort(untracked_);
    if (count > kMostNamed) {
      untracked_.resize(kMostNamed);
      untracked_.emplace_back("...");
    }
    view_.Report(
        {.severity = Severity::kWarning,
         .code = "cabin::package::untracked",
         .message = Cat("the archive has ", Counted(count, "file"),
                        " that git does not track: ", Join(untracked_, ", ")),
         .help = "`git add` what belongs in the release, and list the rest in "
                 ".gitignore"});
  }

  absl::StatusOr<Unignored> AskGit(const Path& directory) {
    CABIN_ASSIGN_OR_RETURN(Unignored paths, UnignoredFiles(view_, directory));
    // A repository that ignores the package itself is not the package's.
    if (directory == root_ && paths &&
        !paths->all.contains(root_ / kManifestName)) {
      view_.Report(
          {.severity = Severity::kNote,
           .message = Cat("git ignores `", root_ / kManifestName,
                          "` itself, so it has no say in the archive")});
      paths.reset();
    }
    return paths;
  }

  absl::Status Add(const Path& directory, const Unignored& outer,
                   size_t depth) {
    CABIN_RETURN_IF_ERROR(view_.request().cancellation->Check());
    const Shared<Listing> listing =
        view_.ListingOf(view_.Find(directory.native()));
    if (listing == nullptr)
      return FileError("list", directory.native(), EACCES);
    if (depth > kDeepestArchivePath) {
      return Refuse(Cat("`", directory, "` is nested too deeply to unpack"),
                    Cat("keep to ", kDeepestArchivePath, " levels"));
    }
    Unignored own;
    if (directory == root_ ||
        std::ranges::binary_search(listing->names(), ".git")) {
      CABIN_ASSIGN_OR_RETURN(own, AskGit(directory));
    }
    const Unignored& unignored = own ? own : outer;
    for (const std::string& name : listing->names()) {
      const Path path = directory / name;
      if (std::ranges::count(kVersionControl, name) > 0 || path == excluded_ ||
          (unignored && !unignored->all.contains(path))) {
        continue;
      }
      const std::string_view shown =
          ShortenedPath(path.native(), root_.native());
      const bool is_directory = view_.Kind(path) == FileKind::kDirectory;
      if (IsOutputOrLitter(view_, path)) {
        left_out_.push_back(Cat(shown, is_directory ? "/" : ""));
        continue;
      }
      // The manifest has been read, and its text is what the archive gets.
      if (shown != kManifestName)
        CABIN_RETURN_IF_ERROR(CheckEntry(view_, path));
      if (is_directory) {
        CABIN_RETURN_IF_ERROR(Add(path, unignored, depth + 1));
      } else {
        files_.emplace_back(shown);
        if (unignored && unignored->untracked.contains(path))
          untracked_.emplace_back(shown);
      }
    }
    return absl::OkStatus();
  }

  View& view_;
  const Path& root_;
  const std::optional<Path>& excluded_;
  std::vector<std::string> files_;
  std::vector<std::string> left_out_;
  std::vector<std::string> untracked_;
};

}  // namespace

absl::StatusOr<std::vector<std::string>> ListPackageFiles(
    View& view, const Path& root, const std::optional<Path>& excluded) {
  return PackageWalk(view, root, excluded).Run();
}

}  // namespace cabin
