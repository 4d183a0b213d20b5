#include "server/service/daemon/access.h"

#include <algorithm>

#include "common/strings.h"
#include "server/runtime/allowed_roots.h"
#include "server/runtime/crypto/signing.h"

namespace cabin {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Every other string of a request is checked as if it were a path, so a field
// that is added later is covered. A mere name passes, as a relative path.
constexpr std::string_view kFieldsThatAreNotPaths[] = {
    "environment",  // See kPathVariables.
    "tools",        // Programs are installed anywhere.
    "code",         // May begin with a comment.
    "ninja",        // Its arguments are its own.
};

constexpr std::string_view kPathVariables[] = {
    "CABIN_BUILD_DIR", "CABIN_CACHE_DIR",   "CABIN_CACHE_HOME",
    "CABIN_CONFIG",    "CABIN_CONFIG_HOME", "CABIN_CACHE_SIGNING_KEY"};

absl::Status CheckFields(const Request& request, const Message& message);

// `index` is ignored unless the field is repeated.
absl::Status CheckValue(const Request& request, const Message& message,
                        const FieldDescriptor* field, int index) {
  const google::protobuf::Reflection& values = *message.GetReflection();
  const bool repeated = field->is_repeated();
  if (field->type() == FieldDescriptor::TYPE_MESSAGE) {
    return CheckFields(
        request, repeated ? values.GetRepeatedMessage(message, field, index)
                          : values.GetMessage(message, field));
  }
  if (field->type() != FieldDescriptor::TYPE_STRING) return absl::OkStatus();
  return CheckAllowed(request,
                      repeated ? values.GetRepeatedString(message, field, index)
                               : values.GetString(message, field));
}

absl::Status CheckFields(const Request& request, const Message& message) {
  std::vector<const FieldDescriptor*> fields;
  message.GetReflection()->ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    if (std::ranges::count(kFieldsThatAreNotPaths, field->name()) > 0) continue;
    const int count = field->is_repeated()
                          ? message.GetReflection()->FieldSize(message, field)
                          : 1;
    for (int index = 0; index < count; ++index) {
      CABIN_RETURN_IF_ERROR(CheckValue(request, message, field, index));
    }
  }
  return absl::OkStatus();
}

}  // namespace

bool HasToken(const AccessRules& rules, std::string_view authorization) {
  return !rules.token.empty() &&
         IsSameSecret(authorization, Cat("Bearer ", rules.token));
}

absl::Status Confine(const AccessRules& rules, const Message& message,
                     Request& request) {
  for (const auto& [name, value] : rules.environment)
    request.environment[name] = value;
  request.allowed_roots = rules.allowed_roots;
  if (rules.allowed_roots.empty()) return absl::OkStatus();
  CABIN_RETURN_IF_ERROR(CheckFields(request, message));
  for (const std::string_view name : kPathVariables) {
    const std::optional<std::string> path =
        NonEmptyVariable(request.environment, name);
    // A key given in place of its path is refused later, without being shown.
    if (!path || rules.environment.contains(name) || SigningKey::Parse(*path))
      continue;
    CABIN_RETURN_IF_ERROR(CheckAllowed(request, *path));
  }
  return absl::OkStatus();
}

}  // namespace cabin
