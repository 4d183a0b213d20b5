#include "common/wire_text.h"

#include <algorithm>
#include <vector>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"

namespace cabin {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using Conversion = std::string (*)(std::string_view);

// U+10FE80 to U+10FEFF are this prefix, then 0xBA or 0xBB, then one more byte.
constexpr std::string_view kEscapePrefix = "\xF4\x8F";

bool StartsWithEscape(std::string_view text) {
  return text.size() >= 4 && text.starts_with(kEscapePrefix) &&
         (text[2] == '\xBA' || text[2] == '\xBB');
}

bool IsAscii(std::string_view text) {
  return std::ranges::all_of(
      text, [](char c) { return static_cast<unsigned char>(c) < 0x80; });
}

void ConvertStrings(Message& message, Conversion convert);

void ConvertRepeated(Message& message, const FieldDescriptor* field,
                     Conversion convert) {
  const auto* reflection = message.GetReflection();
  std::string scratch;
  for (int i = 0; i < reflection->FieldSize(message, field); ++i) {
    if (field->type() == FieldDescriptor::TYPE_MESSAGE) {
      ConvertStrings(*reflection->MutableRepeatedMessage(&message, field, i),
                     convert);
    } else if (field->type() == FieldDescriptor::TYPE_STRING) {
      const std::string& text =
          reflection->GetRepeatedStringReference(message, field, i, &scratch);
      if (IsAscii(text)) continue;
      reflection->SetRepeatedString(&message, field, i, convert(text));
    }
  }
}

void ConvertStrings(Message& message, Conversion convert) {
  const auto* reflection = message.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  reflection->ListFields(message, &fields);
  std::string scratch;
  for (const FieldDescriptor* field : fields) {
    if (field->is_repeated()) {
      ConvertRepeated(message, field, convert);
    } else if (field->type() == FieldDescriptor::TYPE_MESSAGE) {
      ConvertStrings(*reflection->MutableMessage(&message, field), convert);
    } else if (field->type() == FieldDescriptor::TYPE_STRING) {
      const std::string& text =
          reflection->GetStringReference(message, field, &scratch);
      if (!IsAscii(text)) reflection->SetString(&message, field, convert(text));
    }
  }
}

}  // namespace

size_t Utf8CharacterLength(std::string_view text) {
  if (text.empty()) return 0;
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (text.size() < length) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (size_t i = 1; i < length; ++i) {
    const auto next = static_cast<unsigned char>(text[i]);
    if ((next & 0xC0) != 0x80) return 0;
    code = code << 6 | (next & 0x3F);
  }
  constexpr char32_t kSmallest[] = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code < kSmallest[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

std::string ToWire(std::string_view bytes) {
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const size_t length = Utf8CharacterLength(bytes);
    if (length > 0 && !StartsWithEscape(bytes)) {
      text += bytes.substr(0, length);
      bytes.remove_prefix(length);
      continue;
    }
    const auto byte = static_cast<unsigned char>(bytes[0]);
    text += kEscapePrefix;
    text += static_cast<char>(0xB8 | byte >> 6);
    text += static_cast<char>(0x80 | (byte & 0x3F));
    bytes.remove_prefix(1);
  }
  return text;
}

std::string FromWire(std::string_view text) {
  std::string bytes;
  bytes.reserve(text.size());
  while (!text.empty()) {
    if (StartsWithEscape(text)) {
      bytes += static_cast<char>((text[2] & 0x03) << 6 | (text[3] & 0x3F));
      text.remove_prefix(4);
    } else {
      bytes += text[0];
      text.remove_prefix(1);
    }
  }
  return bytes;
}

bool MayHoldEscapes(std::string_view bytes) {
  return bytes.find(kEscapePrefix) != std::string_view::npos;
}

void EncodeStrings(Message& message) { ConvertStrings(message, ToWire); }
void DecodeStrings(Message& message) { ConvertStrings(message, FromWire); }

}  // namespace cabin
