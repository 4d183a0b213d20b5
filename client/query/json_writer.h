#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "client/output/terminal.h"

namespace cabin {

// How much of a long answer is held before it is printed.
inline constexpr size_t kBytesPerWrite = size_t{64} << 10;

// Prints one JSON document piece by piece, indented by two spaces. Unlike a
// tree of values, it needs no memory for size and no stack for depth.
//
//   JsonWriter json(terminal);
//   json.Object();
//   json.Key("name").String("app");
//   json.End();
class JsonWriter {
 public:
  explicit JsonWriter(Terminal& terminal) : terminal_(terminal) {}

  JsonWriter& Key(std::string_view key);

  // Each is closed by End. Closing the outermost completes the output.
  void Object() { Open('{', '}'); }
  void Array() { Open('[', ']'); }
  void End();

  // Bytes that are not UTF-8 become U+FFFD.
  void String(std::string_view text);
  void StringOrNull(std::string_view text);  // Null if empty.
  void Bool(bool value) { Literal(value ? "true" : "false"); }
  void Number(size_t value) { Literal(std::to_string(value)); }
  void Null() { Literal("null"); }

  // An array, with `write(*this, item)` for each item.
  template <typename Range, typename Write>
  void Items(const Range& items, Write write) {
    Array();
    for (const auto& item : items) write(*this, item);
    End();
  }

  // An object, whose members `write` writes; or null unless it is `present`.
  template <typename Write>
  void ObjectOrNull(bool present, Write write) {
    if (!present) return Null();
    Object();
    write();
    End();
  }

  template <typename Range>
  void Strings(const Range& strings) {
    Array();
    for (const auto& text : strings) String(text);
    End();
  }

  // Members that are left out when they are empty or false.
  void OptionalString(std::string_view key, std::string_view text) {
    if (!text.empty()) Key(key).String(text);
  }
  template <typename Range>
  void OptionalStrings(std::string_view key, const Range& strings) {
    if (!strings.empty()) Key(key).Strings(strings);
  }
  void OptionalTrue(std::string_view key, bool value) {
    if (value) Key(key).Bool(true);
  }

 private:
  void Open(char opener, char closer);
  void Literal(std::string_view text);
  void BeginItem();
  void NewLine();

  Terminal& terminal_;
  std::string out_;      // Not printed yet.
  std::string closers_;  // Of what is open, outermost first.
  bool has_items_ = false;
  bool after_key_ = false;
};

}  // namespace cabin
