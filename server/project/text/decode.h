#pragma once

#include <string>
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

// As DecodeText, for the files of other tools, which take any encoding that
// extends ASCII. Only UTF-16 and UTF-32 fail.
absl::StatusOr<std::string_view> DecodeNarrowText(const Path& file,
                                                  std::string_view bytes);

// `text`, whose lines end in LF, with the byte-order mark and the line endings
// of `earlier`, the bytes that it is to replace.
std::string EncodeLike(std::string_view earlier, std::string_view text);

}  // namespace cabin
