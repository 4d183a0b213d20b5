#include "server/packages/sources/checksum.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "common/strings.h"

namespace cabin {

std::string ChecksumText(const Digest& digest) {
  return Cat(kChecksumPrefix, digest.Hex());
}

std::optional<Digest> ParseChecksum(std::string_view text) {
  if (!text.starts_with(kChecksumPrefix)) return std::nullopt;
  text.remove_prefix(kChecksumPrefix.size());
  if (text.size() != 2 * Digest::kSize ||
      !std::ranges::all_of(text, absl::ascii_isxdigit)) {
    return std::nullopt;
  }
  return Digest::FromBytes(absl::HexStringToBytes(AbslView(text)));
}

}  // namespace cabin
