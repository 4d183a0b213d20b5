// Checksums as indexes, lockfiles and messages write them: "sha256:HEX".
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "server/runtime/crypto/sha256.h"

namespace cabin {

inline constexpr std::string_view kChecksumPrefix = "sha256:";

std::string ChecksumText(const Digest& digest);

// The digits may be in either case.
std::optional<Digest> ParseChecksum(std::string_view text);

}  // namespace cabin
