#include "client/output/proto_json.h"

#include <nlohmann/json.hpp>

#include "common/strings.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"

namespace cabin {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using Json = nlohmann::ordered_json;

Json Convert(const Message& message);

// SEVERITY_ERROR gives "error", since the enum's zero is SEVERITY_UNSPECIFIED.
Json Convert(const google::protobuf::EnumValueDescriptor* value) {
  const size_t prefix = value->type()->value(0)->name().rfind('_') + 1;
  return Lowercase(std::string_view(value->name()).substr(prefix));
}

// One element of a repeated field, or with a negative `index` a single field.
Json Convert(const Message& message, const FieldDescriptor* field, int index) {
  const auto& reflection = *message.GetReflection();
#define CABIN_GET(Type)                             \
  (index < 0 ? reflection.Get##Type(message, field) \
             : reflection.GetRepeated##Type(message, field, index))
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_INT32:
      return CABIN_GET(Int32);
    case FieldDescriptor::CPPTYPE_INT64:
      return CABIN_GET(Int64);
    case FieldDescriptor::CPPTYPE_UINT32:
      return CABIN_GET(UInt32);
    case FieldDescriptor::CPPTYPE_UINT64:
      return CABIN_GET(UInt64);
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return CABIN_GET(Double);
    case FieldDescriptor::CPPTYPE_FLOAT:
      return CABIN_GET(Float);
    case FieldDescriptor::CPPTYPE_BOOL:
      return CABIN_GET(Bool);
    case FieldDescriptor::CPPTYPE_ENUM:
      return Convert(CABIN_GET(Enum));
    case FieldDescriptor::CPPTYPE_STRING:
      return CABIN_GET(String);
    case FieldDescriptor::CPPTYPE_MESSAGE:
      break;
  }
  return Convert(CABIN_GET(Message));
#undef CABIN_GET
}

Json ConvertRepeated(const Message& message, const FieldDescriptor* field) {
  Json items = Json::array();
  for (int i = 0; i < message.GetReflection()->FieldSize(message, field); ++i) {
    items.push_back(Convert(message, field, i));
  }
  if (!field->is_map()) return items;
  std::map<std::string, Json> sorted;
  for (Json& entry : items) sorted[entry["key"]] = std::move(entry["value"]);
  return sorted;
}

Json Convert(const Message& message) {
  Json object = Json::object();
  const auto& type = *message.GetDescriptor();
  for (int i = 0; i < type.field_count(); ++i) {
    const FieldDescriptor* field = type.field(i);
    if (field->is_repeated()) {
      object[field->name()] = ConvertRepeated(message, field);
    } else if (!field->has_presence() ||
               message.GetReflection()->HasField(message, field)) {
      object[field->name()] = Convert(message, field, -1);
    }
  }
  return object;
}

}  // namespace

std::string ToJson(const Message& message, JsonLayout layout) {
  return Convert(message).dump(layout == JsonLayout::kIndented ? 2 : -1, ' ',
                               false, Json::error_handler_t::replace) +
         '\n';
}

}  // namespace cabin
