#include "client/query/json_writer.h"

#include <utility>

#include "common/json_string.h"

namespace cabin {

JsonWriter& JsonWriter::Key(std::string_view key) {
  String(key);
  out_ += ": ";
  after_key_ = true;
  return *this;
}

void JsonWriter::End() {
  const char closer = closers_.back();
  closers_.pop_back();
  if (has_items_) NewLine();
  out_ += closer;
  has_items_ = true;
  if (!closers_.empty()) return;
  out_ += '\n';
  terminal_.Out(std::exchange(out_, {}));
}

void JsonWriter::String(std::string_view text) {
  BeginItem();
  AppendJsonString(out_, text);
}

void JsonWriter::StringOrNull(std::string_view text) {
  if (text.empty()) {
    Null();
  } else {
    String(text);
  }
}

void JsonWriter::Open(char opener, char closer) {
  BeginItem();
  out_ += opener;
  closers_ += closer;
  has_items_ = false;
}

void JsonWriter::Literal(std::string_view text) {
  BeginItem();
  out_ += text;
}

void JsonWriter::BeginItem() {
  if (std::exchange(after_key_, false) || closers_.empty()) return;
  if (std::exchange(has_items_, true)) out_ += ',';
  NewLine();
}

void JsonWriter::NewLine() {
  out_ += '\n';
  if (out_.size() >= kBytesPerWrite) terminal_.Out(std::exchange(out_, {}));
  out_.append(2 * closers_.size(), ' ');
}

}  // namespace cabin
