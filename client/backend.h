// The choice between Cabin's own executor and Ninja.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "cabin/v1/build.pb.h"
#include "client/syntax/syntax.h"
#include "common/variables.h"

namespace cabin {

enum class Backend { kNative, kNinja };

struct BackendFlags {
  std::optional<Backend> backend;
  std::vector<std::string> ninja_arguments;
};

// --backend and --ninja-args.
void AddBackendFlags(Command& command, BackendFlags& flags);

// Sets `request.ninja` if Ninja is to run. Arguments for Ninja imply that, and
// flags beat CABIN_BACKEND and CABIN_NINJA_ARGS.
absl::Status ChooseBackend(const BackendFlags& flags,
                           const Environment& environment,
                           v1::BuildRequest& request);

}  // namespace cabin
