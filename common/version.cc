#include "common/version.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "common/strings.h"

namespace cabin {
namespace {

bool IsNumeric(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, absl::ascii_isdigit);
}

bool HasLeadingZero(std::string_view text) {
  return text.size() > 1 && text.front() == '0' && IsNumeric(text);
}

bool IsIdentifier(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](char c) {
    return absl::ascii_isalnum(c) || c == '-';
  });
}

// Moves what follows the first `mark` from `text` into `suffix`. False if that
// is not a list of identifiers.
bool CutSuffix(std::string_view& text, char mark, std::string& suffix) {
  const size_t at = text.find(mark);
  if (at == std::string_view::npos) return true;
  suffix = text.substr(at + 1);
  text = text.substr(0, at);
  return std::ranges::all_of(Split(suffix, '.'), IsIdentifier);
}

// Numbers come before words. They may be of any length, so stay as text.
std::strong_ordering CompareIdentifiers(std::string_view a,
                                        std::string_view b) {
  if (IsNumeric(a) != IsNumeric(b)) return IsNumeric(b) <=> IsNumeric(a);
  if (IsNumeric(a) && a.size() != b.size()) return a.size() <=> b.size();
  return a <=> b;
}

}  // namespace

std::optional<uint64_t> ParseVersionNumber(std::string_view text) {
  if (HasLeadingZero(text)) return std::nullopt;
  return ParseInteger<uint64_t>(text);
}

std::optional<Version> Version::Parse(std::string_view text) {
  Version version;
  if (!CutSuffix(text, '+', version.build) ||
      !CutSuffix(text, '-', version.prerelease) ||
      std::ranges::any_of(Split(version.prerelease, '.'), HasLeadingZero)) {
    return std::nullopt;
  }
  const std::vector<std::string_view> parts = Split(text, '.');
  if (parts.size() != 3) return std::nullopt;
  const std::optional<uint64_t> major = ParseVersionNumber(parts[0]);
  const std::optional<uint64_t> minor = ParseVersionNumber(parts[1]);
  const std::optional<uint64_t> patch = ParseVersionNumber(parts[2]);
  if (!major || !minor || !patch) return std::nullopt;
  version.major = *major;
  version.minor = *minor;
  version.patch = *patch;
  return version;
}

std::string Version::ToString() const {
  std::string text = Cat(major, '.', minor, '.', patch);
  if (!prerelease.empty()) Append(text, '-', prerelease);
  if (!build.empty()) Append(text, '+', build);
  return text;
}

std::weak_ordering Version::operator<=>(const Version& other) const {
  if (major != other.major) return major <=> other.major;
  if (minor != other.minor) return minor <=> other.minor;
  if (patch != other.patch) return patch <=> other.patch;
  if (prerelease.empty() || other.prerelease.empty()) {
    return prerelease.empty() <=> other.prerelease.empty();
  }
  const std::vector<std::string_view> ours = Split(prerelease, '.');
  const std::vector<std::string_view> theirs = Split(other.prerelease, '.');
  return std::lexicographical_compare_three_way(ours.begin(), ours.end(),
                                                theirs.begin(), theirs.end(),
                                                CompareIdentifiers);
}

}  // namespace cabin
