#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace cabin {

// A SemVer 2.0 version. Comparison is by precedence, which ignores `build`.
struct Version {
  uint64_t major = 0;
  uint64_t minor = 0;
  uint64_t patch = 0;
  std::string prerelease;  // Without the "-"; empty for a release.
  std::string build;       // Without the "+".

  // Nothing unless `text` is a full version, such as "1.2.3-rc.1".
  static std::optional<Version> Parse(std::string_view text);

  std::string ToString() const;

  std::weak_ordering operator<=>(const Version& other) const;
  bool operator==(const Version& other) const {
    return std::is_eq(*this <=> other);
  }
};

// One of the three numbers of a version: digits, with no leading zero.
std::optional<uint64_t> ParseVersionNumber(std::string_view text);

}  // namespace cabin
