#include "server/runtime/files/file_head.h"

#include <unistd.h>

#include <algorithm>

#include "server/runtime/files/file_io.h"

namespace cabin {

std::string ReadHead(const std::string& path, size_t size) {
  const absl::StatusOr<UniqueFd> file = OpenRegularFile(path);
  if (!file.ok()) return "";
  std::string head(size, '\0');
  head.resize(std::max<ssize_t>(read(file->get(), head.data(), size), 0));
  return head;
}

}  // namespace cabin
