#include "common/file_head.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

#include "common/strings.h"
#include "common/unique_fd.h"

namespace cabin {

std::string ReadHead(const std::string& path, size_t size) {
  const UniqueFd file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  struct stat status;
  if (!file || fstat(file.get(), &status) != 0 || !S_ISREG(status.st_mode)) {
    return "";
  }
  std::string head(size, '\0');
  head.resize(std::max<ssize_t>(read(file.get(), head.data(), size), 0));
  return head;
}

std::vector<std::string_view> InterpreterWords(std::string_view head) {
  if (!head.starts_with("#!")) return {};
  head.remove_prefix(2);
  return SplitWords(head.substr(0, head.find_first_of({"\n\0", 2})), " \t");
}

}  // namespace cabin
