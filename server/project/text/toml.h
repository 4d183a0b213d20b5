// TOML 1.1 as a plain tree that remembers where everything was written.
#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"

namespace cabin {

// Both count from 1, and columns count characters.
struct TextPosition {
  uint32_t line = 0;
  uint32_t column = 0;

  auto operator<=>(const TextPosition&) const = default;
};

struct TomlValue {
  enum class Kind { kTable, kArray, kString, kInteger, kBoolean, kOther };

  Kind kind = Kind::kTable;
  // Its name in the table that holds it, and where that is first written.
  std::string key;
  TextPosition key_position;
  // A table that is not inline begins at its first header or dotted key, and
  // has no meaningful end.
  TextPosition begin;
  TextPosition end;  // Just past the value.
  bool is_inline_table = false;

  bool boolean = false;
  int64_t integer = 0;
  std::string string;
  std::vector<TomlValue> items;  // Of an array; or of a table, sorted by key.

  bool is_table() const { return kind == Kind::kTable; }

  // Null unless this is a table that has `name`.
  const TomlValue* Find(std::string_view name) const;

  std::vector<const TomlValue*> ItemsInFileOrder() const;
};

// How one kind of file words its errors of syntax and shape.
struct TomlFormat {
  std::string_view error_code;
  std::string_view error_prefix;
};

// Parses `bytes`, the contents of `file`, after DecodeText. Refuses input that
// is too large or too deeply nested to handle safely.
absl::StatusOr<TomlValue> ParseToml(const TomlFormat& format, const Path& file,
                                    std::string_view bytes);

// `text` as a TOML string.
std::string TomlString(std::string_view text);

// `name` as a TOML key, quoted only if it has to be.
std::string TomlKey(std::string_view name);

}  // namespace cabin
