#include "client/read_file.h"

#include <fcntl.h>

#include <array>
#include <cerrno>

#include "common/diagnostic.h"
#include "common/unique_fd.h"

namespace cabin {

absl::StatusOr<std::string> ReadWholeFile(const Path& path) {
  const UniqueFd file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) return FileError("read", path.native(), errno);
  std::string bytes;
  std::array<char, 65536> buffer;
  while (true) {
    const ssize_t size = read(file.get(), buffer.data(), buffer.size());
    if (size == 0) return bytes;
    if (size > 0) {
      bytes.append(buffer.data(), size);
    } else if (errno != EINTR) {
      return FileError("read", path.native(), errno);
    }
  }
}

}  // namespace cabin
