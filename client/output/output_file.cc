#include "client/output/output_file.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <fstream>

#include "common/diagnostic.h"
#include "common/strings.h"

namespace cabin {
namespace {

bool WriteThrough(const Path& path, std::string_view contents) {
  std::ofstream file(path, std::ios::binary);
  file << contents;
  file.close();
  return !file.fail();
}

}  // namespace

absl::Status WriteOutputFile(const Path& path, std::string_view contents,
                             std::optional<std::filesystem::perms> mode) {
  if (const Path directory = path.parent_path(); !directory.empty()) {
    std::error_code error;
    std::filesystem::create_directories(directory, error);
    if (error) return FileError("create", directory.native(), error.value());
  }
  if (struct stat entry;
      !mode && lstat(path.c_str(), &entry) == 0 && !S_ISREG(entry.st_mode)) {
    return WriteThrough(path, contents)
               ? absl::OkStatus()
               : FileError("write", path.native(), errno);
  }
  const std::string draft = Cat(path, '.', getpid(), ".tmp");
  if (WriteThrough(draft, contents) &&
      (!mode || chmod(draft.c_str(), static_cast<mode_t>(*mode)) == 0) &&
      std::rename(draft.c_str(), path.c_str()) == 0) {
    return absl::OkStatus();
  }
  const int error = errno;
  std::remove(draft.c_str());
  return FileError("write", path.native(), error);
}

}  // namespace cabin
