#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace cabin {

// Lays out one JSON document as it is given, indented by two spaces. Unlike a
// tree of values it keeps keys in order for free, and needs no stack for depth.
//
//   json.Object();
//   json.Key("name").String("app");
//   json.End();
class JsonWriter {
 public:
  JsonWriter& Key(std::string_view key);

  // Each is closed by End.
  void Object() { Open('{', '}'); }
  void Array() { Open('[', ']'); }
  void End();

  // Bytes that are not UTF-8 become U+FFFD.
  void String(std::string_view text);
  void StringOrNull(std::string_view text);  // Null if empty.
  void Bool(bool value) { Literal(value ? "true" : "false"); }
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

  // The document, with a final newline.
  std::string Finish() &&;

 private:
  void Open(char opener, char closer);
  void Literal(std::string_view text);
  void BeginItem();
  void NewLine();

  std::string out_;
  std::string closers_;  // Of what is open, outermost first.
  bool has_items_ = false;
  bool after_key_ = false;
};

}  // namespace cabin
