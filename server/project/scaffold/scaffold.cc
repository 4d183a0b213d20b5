#include "server/project/scaffold/scaffold.h"

#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <ranges>
#include <vector>

#include "absl/strings/ascii.h"
#include "common/ownership.h"
#include "common/strings.h"
#include "server/project/config/locations.h"
#include "server/project/manifest/manifest.h"
#include "server/project/manifest/names.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

// Unlike other packages' names it has no dot, as it also names a namespace.
bool IsScaffoldName(std::string_view name) {
  return IsPackageName(name) && !Contains(name, ".");
}

absl::StatusOr<std::string> ChooseName(const std::optional<std::string>& name,
                                       const Path& directory) {
  if (!name) {
    const std::string own = directory.filename();
    return IsScaffoldName(own) ? own : "cabin-package";
  }
  if (IsScaffoldName(*name)) return *name;
  std::string_view fault = "contains characters not supported in a new package";
  if (name->empty() || std::ranges::any_of(*name, absl::ascii_isspace)) {
    fault = "must not be empty or contain whitespace";
  } else if (name->starts_with('-')) {
    fault = "must not start with `-`";
  }
  return InvalidInput(
      {.code = "cabin::scaffold::invalid_name",
       .message = Cat("invalid package name `", *name, "`: it ", fault),
       .help = "use ASCII letters, digits, `_` and `-`"});
}

// Also true of a link that leads nowhere.
bool IsTaken(View& view, const Path& path) {
  return !path.has_relative_path() ||
         std::ranges::binary_search(view.List(path.parent_path()),
                                    path.filename().native());
}

absl::Status CheckDestination(View& view, const Path& directory, bool is_new) {
  const auto error = [](std::string message, std::string help) {
    return FailedPrecondition({.code = "cabin::scaffold::invalid_destination",
                               .message = std::move(message),
                               .help = std::move(help)});
  };
  if (!is_new) {
    if (!IsTaken(view, directory / kManifestName)) return absl::OkStatus();
    return error(Cat(kManifestName, " already exists in `", directory, "`"),
                 "this is a package already; `cabin new PATH` starts another");
  }
  if (IsTaken(view, directory)) {
    const bool may_init = view.Kind(directory) == FileKind::kDirectory &&
                          !IsTaken(view, directory / kManifestName);
    return error(Cat("destination `", directory, "` already exists"),
                 Cat("choose another path",
                     may_init ? ", or run `cabin init` inside it" : ""));
  }
  if (view.Kind(directory.parent_path()) != FileKind::kDirectory) {
    return error(
        Cat("parent directory `", directory.parent_path(), "` does not exist"),
        "create it first");
  }
  return absl::OkStatus();
}

// Creates files and directories, and removes them again unless told to keep.
class Creation {
 public:
  explicit Creation(mode_t umask) : umask_(umask) {}
  Creation(const Creation&) = delete;
  Creation& operator=(const Creation&) = delete;
  ~Creation() {
    for (const Path& path : std::views::reverse(created_)) {
      std::remove(path.c_str());
    }
  }

  // Fails if it exists, so of two requests for one directory only one goes on.
  absl::Status AddDirectory(const Path& path) {
    if (mkdir(path.c_str(), 0777 & ~umask_) != 0) {
      return FileError("create", path.native(), errno);
    }
    InheritOwner(path);
    created_.push_back(path);
    return absl::OkStatus();
  }

  absl::Status AddFile(const Path& path, std::string_view contents) {
    CABIN_RETURN_IF_ERROR(WriteFileAtomically(path, contents, 0666 & ~umask_));
    created_.push_back(path);
    return absl::OkStatus();
  }

  bool Has(const Path& path) const {
    return std::ranges::count(created_, path) > 0;
  }

  void Keep() { created_.clear(); }

 private:
  mode_t umask_;
  std::vector<Path> created_;
};

absl::Status AddUnlessPresent(View& view, const Path& package,
                              const ScaffoldFile& file, Creation& creation) {
  Path directory = package;
  for (const Path& part : file.path.parent_path()) {
    directory /= part;
    if (creation.Has(directory) || IsTaken(view, directory)) continue;
    CABIN_RETURN_IF_ERROR(creation.AddDirectory(directory));
  }
  if (IsTaken(view, package / file.path)) return absl::OkStatus();
  view.Report({.severity = Severity::kDetail,
               .message = Cat("writing ", package / file.path)});
  return creation.AddFile(package / file.path, file.contents);
}

}  // namespace

absl::StatusOr<Scaffold> CreatePackage(View& view,
                                       const ScaffoldOptions& options) {
  const bool is_new = options.new_directory.has_value();
  const Path directory = WithoutDots(
      view, FromWorkingDirectory(view, options.new_directory.value_or(".")));
  CABIN_ASSIGN_OR_RETURN(const std::string name,
                         ChooseName(options.name, directory));
  CABIN_RETURN_IF_ERROR(CheckDestination(view, directory, is_new));

  Creation creation(view.request().umask);
  if (is_new) CABIN_RETURN_IF_ERROR(creation.AddDirectory(directory));
  for (const ScaffoldFile& file : ScaffoldFiles(options.kind, name)) {
    CABIN_RETURN_IF_ERROR(AddUnlessPresent(view, directory, file, creation));
  }
  creation.Keep();
  return Scaffold{.name = name, .directory = directory};
}

}  // namespace cabin
