#pragma once

#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "client/daemon/connection.h"

namespace cabin {

// Makes one gRPC call over `connection`, and closes it. `method` is such as
// "/cabin.v1.BuildService/Build"; messages are serialised. The status is
// gRPC's, with no diagnostic.
absl::Status CallOver(Connection connection, std::string_view method,
                      const std::string& request,
                      absl::FunctionRef<void(std::string_view)> on_response);

}  // namespace cabin
