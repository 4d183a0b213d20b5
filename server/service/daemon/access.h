// Applies the daemon's AccessRules to a call.
#pragma once

#include <string_view>

#include "absl/status/status.h"
#include "google/protobuf/message.h"
#include "server/runtime/request.h"
#include "server/service/daemon/options.h"

namespace cabin {

// `authorization` is the value of that header: "Bearer TOKEN".
bool HasToken(const AccessRules& rules, std::string_view authorization);

// Gives `request` the rules' variables and roots. Fails if it, or the `message`
// that it came in, names a path outside the roots. Paths that files name are
// checked where those are read.
absl::Status Confine(const AccessRules& rules,
                     const google::protobuf::Message& message,
                     Request& request);

}  // namespace cabin
