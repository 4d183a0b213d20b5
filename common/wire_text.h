// Carries arbitrary bytes in the API's UTF-8 strings; see common.proto.
#pragma once

#include <string>
#include <string_view>

namespace google::protobuf {
class Message;
}

namespace cabin {

// The length of the UTF-8 character that starts `text`; 0 if it is malformed.
size_t Utf8CharacterLength(std::string_view text);

// FromWire(ToWire(bytes)) == bytes, and ToWire's result is valid UTF-8.
std::string ToWire(std::string_view bytes);
std::string FromWire(std::string_view text);

// False only if FromWire would leave every part of `bytes` as it is.
bool MayHoldEscapes(std::string_view bytes);

// Apply ToWire or FromWire to every string in `message`.
void EncodeStrings(google::protobuf::Message& message);
void DecodeStrings(google::protobuf::Message& message);

}  // namespace cabin
