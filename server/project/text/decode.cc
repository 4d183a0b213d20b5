#include "server/project/text/decode.h"

#include <optional>

#include "absl/strings/str_format.h"
#include "common/diagnostic.h"
#include "common/strings.h"
#include "common/wire_text.h"

namespace cabin {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

// Without a mark, a wide encoding shows in the zeros of its first character.
std::optional<std::string_view> WideEncoding(std::string_view bytes) {
  if (bytes.size() < 2) return std::nullopt;
  if (bytes.starts_with("\xFF\xFE\0\0"sv) ||
      bytes.starts_with("\0\0\xFE\xFF"sv) ||
      Contains(bytes.substr(0, 4), "\0\0\0"sv)) {
    return "UTF-32";
  }
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF") ||
      Contains(bytes.substr(0, 2), "\0"sv)) {
    return "UTF-16";
  }
  return std::nullopt;
}

absl::Status UnsupportedEncoding(std::string message, Location where) {
  return InvalidInput({.code = "cabin::text::unsupported_encoding",
                       .message = std::move(message),
                       .where = std::move(where),
                       .help = "save the file as UTF-8"});
}

}  // namespace

absl::StatusOr<std::string_view> DecodeText(const Path& file,
                                            std::string_view bytes) {
  if (const std::optional<std::string_view> encoding = WideEncoding(bytes)) {
    return UnsupportedEncoding(Cat("`", file, "` is encoded as ", *encoding),
                               {.file = file});
  }
  while (bytes.starts_with(kByteOrderMark)) {
    bytes.remove_prefix(kByteOrderMark.size());
  }

  Location where{.file = file, .line = 1, .column = 1};
  for (std::string_view rest = bytes; !rest.empty();) {
    const auto first = static_cast<unsigned char>(rest.front());
    const size_t length = first < 0x80 ? 1 : Utf8CharacterLength(rest);
    if (length == 0) {
      return UnsupportedEncoding(
          Cat("`", file, "` is not valid UTF-8: it has the byte ",
              absl::StrFormat("0x%02X", first)),
          where);
    }
    rest.remove_prefix(length);
    if (first == '\n') {
      ++where.line;
      where.column = 0;
    }
    ++where.column;
  }
  return bytes;
}

}  // namespace cabin
