#include "server/packages/archive/zip_names.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <map>
#include <string_view>

#include "common/strings.h"

namespace cabin {
namespace {

constexpr size_t kEndRecordSize = 22;
constexpr size_t kLongestComment = 65535;
constexpr size_t kEntrySize = 46;
constexpr size_t kLargestDirectory = size_t{64} << 20;
constexpr size_t kUtf8Flag = 1 << 11;

// Empty unless all of it can be read.
std::string ReadAt(const UniqueFd& file, size_t offset, size_t size) {
  std::string bytes(size, '\0');
  const ssize_t got =
      pread(file.get(), bytes.data(), size, static_cast<off_t>(offset));
  return got == static_cast<ssize_t>(size) ? bytes : "";
}

size_t LittleEndian(std::string_view bytes) {
  size_t number = 0;
  for (size_t i = bytes.size(); i-- > 0;) {
    number = number << 8 | static_cast<unsigned char>(bytes[i]);
  }
  return number;
}

std::string ReadZipDirectory(const UniqueFd& file) {
  struct stat status = {};
  if (fstat(file.get(), &status) != 0) return "";
  const auto size = static_cast<size_t>(status.st_size);
  const size_t start = size - std::min(size, kEndRecordSize + kLongestComment);
  const std::string tail = ReadAt(file, start, size - start);
  const size_t end = tail.rfind("PK\5\6");
  if (end == kNone || tail.size() - end < kEndRecordSize) return "";
  const size_t length = LittleEndian(tail.substr(end + 12, 4));
  if (length > std::min(start + end, kLargestDirectory)) return "";
  return ReadAt(file, start + end - length, length);
}

}  // namespace

std::vector<std::string> ReadUtf8ZipNames(const UniqueFd& file) {
  const std::string directory = ReadZipDirectory(file);
  std::map<size_t, std::string_view> by_offset;
  for (std::string_view rest = directory; !rest.empty();) {
    if (rest.size() < kEntrySize || !rest.starts_with("PK\1\2")) return {};
    const auto field = [&](size_t at, size_t size) {
      return LittleEndian(rest.substr(at, size));
    };
    const size_t name_size = field(28, 2);
    const size_t size = kEntrySize + name_size + field(30, 2) + field(32, 2);
    const bool is_utf8 = (field(8, 2) & kUtf8Flag) != 0;
    const std::string_view name =
        rest.substr(kEntrySize, is_utf8 ? name_size : 0);
    if (size > rest.size() || !by_offset.emplace(field(42, 4), name).second) {
      return {};
    }
    rest.remove_prefix(size);
  }
  std::vector<std::string> names;
  names.reserve(by_offset.size());
  for (const auto& [offset, name] : by_offset) names.emplace_back(name);
  return names;
}

}  // namespace cabin
