// The files of a remote cache. docs/remote-cache.md gives the format.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/runtime/crypto/signing.h"

namespace cabin {

using ArtifactFields = std::vector<std::string>;

// The artifact whose fields are the input lists that actions with these
// declared inputs have turned out to read, the latest first.
Digest NameOfLists(const Digest& declared);
// The artifact whose fields are an action's messages and its output.
Digest NameOfResult(const Digest& key);

std::string EncodeArtifact(const Digest& name, const ArtifactFields& fields,
                           const std::optional<SigningKey>& key);

// DataLoss unless `bytes` is whole and was encoded under `name`.
// PermissionDenied if there are `trusted` keys and none of them signed it.
absl::StatusOr<ArtifactFields> DecodeArtifact(
    const Digest& name, std::string_view bytes,
    const std::vector<PublicKey>& trusted);

}  // namespace cabin
