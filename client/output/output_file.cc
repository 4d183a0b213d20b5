#include "client/output/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <fstream>

#include "common/diagnostic.h"
#include "common/ownership.h"
#include "common/strings.h"
#include "common/unique_fd.h"

namespace cabin {
namespace {

bool WriteThrough(const Path& path, std::string_view contents) {
  std::ofstream file(path, std::ios::binary);
  file << contents;
  file.close();
  return !file.fail();
}

// Gives `draft` the owner and mode of the file that it will replace, if any.
void Resemble(const Path& original, const std::string& draft) {
  struct stat status;
  if (stat(original.c_str(), &status) != 0) {
    InheritOwner(draft);
    return;
  }
  const UniqueFd file(open(draft.c_str(), O_RDONLY | O_NOFOLLOW | O_CLOEXEC));
  CopyOwnership(original, status, file.get());
  fchmod(file.get(), status.st_mode & 0777);
}

}  // namespace

absl::Status WriteOutputFile(const Path& path, std::string_view contents,
                             std::optional<std::filesystem::perms> mode) {
  if (const Path directory = path.parent_path(); !directory.empty()) {
    std::error_code error;
    Path made;
    for (const Path& name : directory) {
      made /= name;
      if (std::filesystem::is_directory(made, error)) continue;
      if (std::filesystem::create_directory(made, error) && !mode)
        InheritOwner(made);
      if (error) return FileError("create", directory.native(), error.value());
    }
  }
  if (struct stat entry;
      !mode && lstat(path.c_str(), &entry) == 0 && !S_ISREG(entry.st_mode)) {
    return WriteThrough(path, contents)
               ? absl::OkStatus()
               : FileError("write", path.native(), errno);
  }
  const std::string draft = Cat(path, '.', getpid(), ".tmp");
  const bool drafted = WriteThrough(draft, contents);
  if (drafted && !mode) Resemble(path, draft);
  if (drafted &&
      (!mode || chmod(draft.c_str(), static_cast<mode_t>(*mode)) == 0) &&
      std::rename(draft.c_str(), path.c_str()) == 0) {
    return absl::OkStatus();
  }
  const int error = errno;
  std::remove(draft.c_str());
  return FileError("write", path.native(), error);
}

}  // namespace cabin
