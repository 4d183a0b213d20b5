#include "server/project/text/decode.h"

#include <cstdint>
#include <cstring>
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

// How many bytes at the start of `bytes` are UTF-8.
size_t ValidLength(std::string_view bytes) {
  constexpr uint64_t kHighBits = 0x8080808080808080;
  size_t at = 0;
  while (at < bytes.size()) {
    // ASCII goes a word at a time, since an index has megabytes of it.
    uint64_t word = kHighBits;
    if (bytes.size() - at >= sizeof word)
      std::memcpy(&word, &bytes[at], sizeof word);
    const size_t length = (word & kHighBits) == 0
                              ? sizeof word
                              : Utf8CharacterLength(bytes.substr(at));
    if (length == 0) break;
    at += length;
  }
  return at;
}

Location EndOf(const Path& file, std::string_view text) {
  Location end{.file = file, .line = 1, .column = 1};
  for (; !text.empty(); text.remove_prefix(Utf8CharacterLength(text))) {
    if (text.front() == '\n') {
      ++end.line;
      end.column = 0;
    }
    ++end.column;
  }
  return end;
}

absl::Status UnsupportedEncoding(std::string message, Location where) {
  return InvalidInput({.code = "cabin::text::unsupported_encoding",
                       .message = std::move(message),
                       .where = std::move(where),
                       .help = "save the file as UTF-8"});
}

}  // namespace

absl::StatusOr<std::string_view> DecodeNarrowText(const Path& file,
                                                  std::string_view bytes) {
  if (const std::optional<std::string_view> encoding = WideEncoding(bytes)) {
    return UnsupportedEncoding(Cat("`", file, "` is encoded as ", *encoding),
                               {.file = file});
  }
  while (bytes.starts_with(kByteOrderMark)) {
    bytes.remove_prefix(kByteOrderMark.size());
  }
  return bytes;
}

absl::StatusOr<std::string_view> DecodeText(const Path& file,
                                            std::string_view bytes) {
  CABIN_ASSIGN_OR_RETURN(bytes, DecodeNarrowText(file, bytes));
  const size_t valid = ValidLength(bytes);
  if (valid == bytes.size()) return bytes;
  return UnsupportedEncoding(
      Cat("`", file, "` is not valid UTF-8: it has the byte ",
          absl::StrFormat("0x%02X", static_cast<unsigned char>(bytes[valid]))),
      EndOf(file, bytes.substr(0, valid)));
}

std::string EncodeLike(std::string_view earlier, std::string_view text) {
  return Cat(earlier.starts_with(kByteOrderMark) ? kByteOrderMark : "",
             ReplaceAll(text, "\n", Contains(earlier, "\r\n") ? "\r\n" : "\n"));
}

}  // namespace cabin
