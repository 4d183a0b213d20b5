#include "server/packages/ports/archive_url.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "common/strings.h"

namespace cabin {
namespace {

std::string_view WithoutQuery(std::string_view url) {
  return url.substr(0, url.find_first_of("?#"));
}

std::string PercentDecoded(std::string_view text) {
  std::string decoded;
  for (size_t at = 0; at < text.size(); ++at) {
    const std::string_view digits = text.substr(at + 1, 2);
    if (text[at] == '%' && digits.size() == 2 &&
        std::ranges::all_of(digits, absl::ascii_isxdigit)) {
      decoded += absl::HexStringToBytes(AbslView(digits));
      at += 2;
    } else {
      decoded += text[at];
    }
  }
  return decoded;
}

}  // namespace

std::string SchemeOf(std::string_view url) {
  const std::string scheme = Lowercase(url);
  const size_t end =
      scheme.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789+-.");
  if (end == std::string::npos || scheme[end] != ':') return "";
  return scheme.substr(0, end);
}

std::optional<std::string> ArchiveLocation(std::string_view url) {
  const std::string scheme = SchemeOf(url);
  if (scheme.empty()) return std::nullopt;
  std::string_view path = WithoutQuery(url).substr(scheme.size() + 1);
  std::string_view host;
  if (path.starts_with("//")) {
    host = path.substr(2, path.find('/', 2) - 2);
    path.remove_prefix(2 + host.size());
  }
  std::string location;
  if ((scheme == "http" || scheme == "https") && !host.empty()) {
    location = url;
  } else if (scheme == "file" && (host.empty() || host == "localhost") &&
             path.starts_with('/')) {
    location = PercentDecoded(path);
  }
  if (location.empty() || location.find('\0') != std::string::npos) {
    return std::nullopt;
  }
  return location;
}

ArchiveFormat ArchiveFormatOf(std::string_view url) {
  return Lowercase(WithoutQuery(url))
                 .ends_with(ExtensionOf(ArchiveFormat::kZip))
             ? ArchiveFormat::kZip
             : ArchiveFormat::kTarGz;
}

}  // namespace cabin
