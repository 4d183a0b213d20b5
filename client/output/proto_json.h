#pragma once

#include <string>

namespace google::protobuf {
class Message;
}

namespace cabin {

enum class JsonLayout { kOneLine, kIndented };

// `message` as JSON and a line feed. Unlike Protobuf's own mapping, keys keep
// their .proto names, 64-bit numbers are numbers, enums are short lower-case
// words, and fields without presence appear even at their defaults.
std::string ToJson(const google::protobuf::Message& message, JsonLayout layout);

}  // namespace cabin
