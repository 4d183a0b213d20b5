#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace cabin {

// An absolute URL, read by the library that makes our requests, so that what is
// checked is what would be connected to.
struct Url {
  std::string text;    // Normalised.
  std::string scheme;  // In lower case, as is `host`.
  std::string host;
  std::string port;  // The scheme's own if none was written.
  bool has_credentials = false;

  // Errors do not repeat the text, which may hold a password.
  static absl::StatusOr<Url> Parse(const std::string& text);
  // Where a link to `reference` leads from the document at this URL.
  absl::StatusOr<Url> Follow(const std::string& reference) const;

  bool IsHttp() const { return scheme == "http" || scheme == "https"; }
  bool HasOriginOf(const Url& other) const {
    return scheme == other.scheme && host == other.host && port == other.port;
  }
};

}  // namespace cabin
