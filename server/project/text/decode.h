#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "common/path.h"

namespace cabin {

// The text in `bytes`, the contents of `file`: all that follows a byte-order
// mark, if there is one. Line endings stay as they are.
//
// Anything but UTF-8 fails with cabin::text::unsupported_encoding, which names
// the encoding where the bytes give it away.
absl::StatusOr<std::string_view> DecodeText(const Path& file,
                                            std::string_view bytes);

}  // namespace cabin
