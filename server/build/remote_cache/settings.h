#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/runtime/crypto/signing.h"
#include "server/runtime/http/http_client.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct RemoteCacheSettings {
  enum class Mode { kReadWrite, kReadOnly };

  std::string url;  // With no final slash.
  Mode mode = Mode::kReadWrite;
  HttpCredentials credentials;
  std::optional<SigningKey> signing_key;
  // If there are any, an artifact that none of them signed is a miss.
  std::vector<PublicKey> trusted_keys;
};

// From variables, else the config files of the workspace in `root`. Nothing if
// no URL is set. The credentials and the signing key enter no trace.
absl::StatusOr<std::optional<RemoteCacheSettings>> LoadRemoteCacheSettings(
    View& view, const Path& root);

}  // namespace cabin
